import { codeOf } from "../char-set.ts";
import type { Scanner } from "../scanner.ts";

const CONTROLS: Record<string, number> = { a: 7, b: 8, f: 12, n: 10, r: 13, t: 9, v: 11, "\\": 92 };

/** After a backslash: a control character or an octal escape, which patterns and replacements share. */
export function plainEscape(scanner: Scanner, octal = /0[0-7]{0,2}|[0-7]{3}/y): number | undefined {
  const start = scanner.at - 1;
  const control = scanner.read(/[abfnrtv\\]/y);
  if (control) return CONTROLS[control[0]];
  const digits = scanner.read(octal)?.[0];
  if (digits === undefined) return undefined;
  const code = Number.parseInt(digits, 8);
  return code > 0o377 ? scanner.fail(`the octal escape \\${digits} is above \\377`, start) : code;
}

/** After a backslash in a pattern: the character that any other escape stands for. */
export function characterEscape(scanner: Scanner): number {
  const start = scanner.at - 1;
  const hex = scanner.read(/x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}/y)?.[0];
  if (hex) {
    const code = Number.parseInt(hex.slice(1), 16);
    return code > 0x10ffff ? scanner.fail(`\\${hex} is not a Unicode character`, start) : code;
  }
  const char = scanner.next("a backslash has nothing to escape");
  if (char === "N") scanner.fail("\\N{…} is not supported; write the character itself, or \\uXXXX", start);
  if ("xuU".includes(char)) scanner.fail(`\\${char} has too few hex digits`, start);
  if (/[a-zA-Z\d]/.test(char)) scanner.fail(`\\${char} is not an escape in Python's syntax`, start);
  return codeOf(char);
}
