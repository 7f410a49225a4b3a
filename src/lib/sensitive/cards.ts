import { codeAt } from "../char-codes.ts";
import type { Found } from "./spans.ts";

const ZERO = 48;
const FEWEST_DIGITS = 13;
const MOST_DIGITS = 19;
/** Spaces, those that do not break included, and dashes. */
const SEPARATORS = " \u00a0\u2009\u202f\u2010\u2011\u2013-";
/** A group of four or more digits that begins thirteen or more. The decimals of a number do not count. */
const START = new RegExp(`(?<!\\d)(?!(?<=\\d\\.)\\d{5})[1-9]\\d{3}(?:[${SEPARATORS}]?\\d){9}`, "g");
/** A UUID, or a hash in hex. Some hold a run of digits that passes the check. */
const IDENTIFIER = /(?<![\da-z])(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{24,128})(?![\da-z])/gi;

/** A number is made of whole groups of digits, so a date or a security code may stand next to it. */
export function findCards(text: string, found: Found): void {
  let identifier: RegExpExecArray | null | undefined;
  START.lastIndex = IDENTIFIER.lastIndex = 0;
  for (let match = START.exec(text); match; match = START.exec(text)) {
    const start = match.index;
    START.lastIndex = start + 4;
    const end = endOfCard(text, start);
    if (end === undefined) continue;
    while (identifier !== null && IDENTIFIER.lastIndex <= start) identifier = IDENTIFIER.exec(text);
    if (!identifier || identifier.index > start) found.add(start, end);
  }
}

/** Where the longest card number that begins at `start` ends. */
function endOfCard(text: string, start: number): number | undefined {
  const prefix = digitAt(text, start) * 10 + digitAt(text, start + 1);
  // Luhn's check doubles every other digit from the right, so there is a sum for an even length and one for an odd.
  const sums = [0, 0];
  let digits = 0;
  let end: number | undefined;
  let separator: string | undefined;
  let isInFours = true;
  for (let at = start; ; at++) {
    const groupStart = at;
    for (let digit = digitAt(text, at); digit >= 0; digit = digitAt(text, ++at)) {
      sums[digits % 2] += digit < 5 ? 2 * digit : 2 * digit - 9;
      sums[++digits % 2] += digit;
      if (digits > MOST_DIGITS) return end;
    }
    const size = at - groupStart;
    if (size > 0 && sums[digits % 2] % 10 === 0 && isIssued(prefix, digits)) end = at;
    if (size < 3 || at === text.length || !SEPARATORS.includes(text[at])) return end;
    // Groups of several sizes with several separators are rather a list of phone numbers or dates.
    isInFours &&= size === 4;
    separator ??= text[at];
    if (text[at] !== separator && !isInFours) return end;
  }
}

/** Whether cards with these first two digits have this length. Unix times and dates such as 20261225093000 do not. */
function isIssued(prefix: number, digits: number): boolean {
  if (prefix < 20) return digits === 15;
  if (prefix < 22) return prefix === 21 && digits === 15;
  return digits >= (prefix >= 30 && prefix < 70 ? FEWEST_DIGITS : 16);
}

/** Below zero for anything else. */
function digitAt(text: string, at: number): number {
  const digit = at < text.length ? codeAt(text, at) - ZERO : -1;
  return digit <= 9 ? digit : -1;
}
