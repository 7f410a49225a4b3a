import type { Span } from "./frame.ts";

export type Fail = (message: string, span: Span) => never;

/** A prefix and an opening quote. `ur` is from Python 2, which older configs were written for. */
const OPENING = /(ur|br|rb|[rub])?('''|"""|'|")/iy;
const ESCAPE = /\\([0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|\r\n|.)|\r\n?/gs;
const SIMPLE: Record<string, string> = {
  "\n": "",
  "\r": "",
  "\r\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const HEX_DIGITS: Record<string, number> = { x: 2, u: 4, U: 8 };

/** Reads the string literal at `start`, if there is one. JSON's strings differ from Python's in `\/` alone. */
export function readString(text: string, start: number, isJson: boolean, fail: Fail) {
  OPENING.lastIndex = start;
  const opening = OPENING.exec(text);
  if (!opening) return undefined;
  const [{ length }, prefix = "", quote] = opening;
  const from = start + length;
  let to = from;
  while (!text.startsWith(quote, to)) {
    if (to >= text.length || (quote.length === 1 && (text[to] === "\n" || text[to] === "\r"))) {
      const advice = quote.length === 1 ? ` on this line. Text of several lines goes in triple quotes ('''…''')` : "";
      fail(`the string has no closing ${quote}${advice}.`, { start, end: to });
    }
    to += text[to] !== "\\" ? 1 : text.startsWith("\r\n", to + 1) ? 3 : 2;
  }
  const body = text.slice(from, to);
  const end = to + quote.length;
  if (isJson) return { value: JSON.parse(text.slice(start, end)) as string, end };
  return { value: /r/i.test(prefix) ? body.replace(/\r\n?/g, "\n") : applyEscapes(body, from, fail), end };
}

function applyEscapes(body: string, offset: number, fail: Fail): string {
  return body.replace(ESCAPE, (whole, code: string | undefined, at: number) => {
    if (code === undefined) return "\n";
    if (Object.hasOwn(SIMPLE, code)) return SIMPLE[code];
    if (/^[0-7]/.test(code)) return String.fromCharCode(Number.parseInt(code, 8));
    const span = { start: offset + at, end: offset + at + whole.length };
    const literal = `For a backslash itself, write \\\\ or a raw string (r"…").`;
    if (code === "N") fail(`\\N{…} is not supported: write the character, or \\u and its number. ${literal}`, span);
    if (Object.hasOwn(HEX_DIGITS, code)) fail(`\\${code} needs ${HEX_DIGITS[code]} hex digits. ${literal}`, span);
    if (code.length === 1) return whole;
    const point = Number.parseInt(code.slice(1), 16);
    return point <= 0x10ffff ? String.fromCodePoint(point) : fail(`${whole} is not a Unicode character.`, span);
  });
}
