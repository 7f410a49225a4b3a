import { fail } from "./errors.ts";

/** Stands for `_` among a part's characters. */
const ANY = null;

type PatternPart = (string | typeof ANY)[];

/** SQL's LIKE. The parts between `%` signs are placed leftmost, so no pattern makes it backtrack. */
export function compileLike(pattern: string, escapeCharacter: string | null | undefined): (text: string) => boolean {
  if (typeof escapeCharacter === "string" && escapeCharacter.length !== 1)
    fail(`the escape must be one character, not "${escapeCharacter}"`);
  const parts: PatternPart[] = [[]];
  for (let at = 0; at < pattern.length; at++) {
    const part = parts[parts.length - 1];
    if (pattern[at] === escapeCharacter) part.push(...pattern.charAt(++at));
    else if (pattern[at] === "%") parts.push([]);
    else part.push(pattern[at] === "_" ? ANY : pattern[at]);
  }
  const [first, ...middle] = parts;
  const last = middle.pop();
  if (!last) return (text) => text.length === first.length && fitsAt(first, text, 0);
  return (text) => {
    const end = text.length - last.length;
    if (end < first.length || !fitsAt(first, text, 0) || !fitsAt(last, text, end)) return false;
    let at = first.length;
    for (const part of middle) {
      while (at + part.length <= end && !fitsAt(part, text, at)) at++;
      at += part.length;
    }
    return at <= end;
  };
}

function fitsAt(part: PatternPart, text: string, start: number): boolean {
  for (let at = 0; at < part.length; at++) if (part[at] !== ANY && part[at] !== text[start + at]) return false;
  return true;
}
