import { plainEscape } from "./python/escapes.ts";
import { PythonParser } from "./python/parser.ts";
import { Regex, type Template } from "./regex.ts";
import { Scanner } from "./scanner.ts";

/** A pattern with the meaning that Python 3.11's `re` gives it. Throws a `RegexSyntaxError`. */
export function compilePythonRegex(pattern: string): Regex {
  return new Regex(new PythonParser(pattern).parse(), "retry");
}

/** A replacement as `re.sub` reads it: `\1`, `\g<name>` and character escapes. Throws a `RegexSyntaxError`. */
export function pythonTemplate(regex: Regex, replacement: string): Template {
  const scanner = new Scanner(replacement);
  const parts: (string | number)[] = [];
  while (!scanner.done) parts.push(scanner.take("\\") ? escapedPart(regex, scanner) : plainText(scanner));
  return parts;
}

function plainText(scanner: Scanner): string {
  return scanner.read(/[^\\]+/y)?.[0] ?? "";
}

function escapedPart(regex: Regex, scanner: Scanner): string | number {
  const start = scanner.at - 1;
  const code = plainEscape(scanner);
  if (code !== undefined) return String.fromCharCode(code);
  const reference = scanner.read(/(\d\d?)|g<([^>]+)>/y);
  if (reference) {
    const name = reference[1] ?? reference[2];
    const index = /^\d+$/.test(name) ? Number(name) : regex.groupNames.get(name);
    if (index !== undefined && index <= regex.groupCount) return index;
    scanner.fail(`\\${reference[0]} refers to a group that the regex does not have`, start);
  }
  const char = scanner.next("a backslash has nothing to escape");
  if (/[a-zA-Z]/.test(char)) scanner.fail(`\\${char} is not an escape; write \\\\ for a backslash`, start);
  return `\\${char}`;
}
