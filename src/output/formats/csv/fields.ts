// How one value is spelled in CSV.
import { replaceText } from "../../../lib/values/replace-each.ts";

const QUOTE = 0x22;
const SPACE = 0x20;

/** Readers that guess the dialect may take any of these for a separator, a comment or padding. */
const NEEDS_QUOTES = /[",\r\n;\t|]|^[\s#]|\s$|^$/;
/** What OWASP lists as starting a formula. Some spreadsheets trim a cell first, or read the full-width signs. */
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
/** A numeral or a lone sign runs nothing, and both are common as text. */
const HARMLESS = /^ *[+-](?:\d[\d.,]*(?:e[+-]?\d+)?|\.\d+)?$/i;

export const looksLikeFormula = (text: string): boolean => FORMULA.test(text) && !HARMLESS.test(text);

/** The field for any text. UTF-8 cannot hold half of a surrogate pair, so that is written as its JSON escape. */
export function textField(text: string): string {
  const whole = text.isWellFormed() ? text : text.replace(/\p{Cs}/gu, (half) => JSON.stringify(half).slice(1, -1));
  return NEEDS_QUOTES.test(whole) ? `"${replaceText(whole, '"', '""')}"` : whole;
}

function tableOf(characters: string): Uint8Array {
  const table = new Uint8Array(256);
  for (const byte of Buffer.from(characters, "latin1")) table[byte] = 1;
  return table;
}

const IS_SEPARATOR = tableOf(",;|");
/** The bytes from 0xc2 on are those that start a wide space or a full-width sign in UTF-8. */
const MAY_START_SPECIAL = tableOf("=+-@# \xc2\xe1\xe2\xe3\xef");

/**
 * Copies text that JSON holds without escapes, and returns the end of its field. That is what `textField` gives,
 * without making a string. Returns -1 for text whose ends need a closer look, which includes all that looks like a formula.
 */
export function copyPlainText(bytes: Buffer, start: number, stop: number, out: Buffer, at: number): number {
  if (start === stop || MAY_START_SPECIAL[bytes[start]] || bytes[stop - 1] === SPACE || bytes[stop - 1] >= 0x80)
    return -1;
  let separators = 0;
  let end = at;
  for (let from = start; from < stop; from++) {
    const byte = bytes[from];
    separators |= IS_SEPARATOR[byte];
    out[end++] = byte;
  }
  if (!separators) return end;
  out.copyWithin(at + 1, at, end);
  out[at] = out[end + 1] = QUOTE;
  return end + 2;
}

/** Copies an object's or array's JSON between quotes, and returns the end of its field. */
export function copyQuoted(bytes: Buffer, start: number, stop: number, out: Buffer, at: number): number {
  let end = at;
  out[end++] = QUOTE;
  for (let from = start; from < stop; from++) {
    const byte = bytes[from];
    out[end++] = byte;
    if (byte === QUOTE) out[end++] = QUOTE;
  }
  out[end++] = QUOTE;
  return end;
}
