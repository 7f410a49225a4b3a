import { codeAt } from "../lib/char-codes.ts";
import { setKey } from "../lib/values/value.ts";
import type { Page } from "./page.ts";

const LONGEST_FLAT = 512;
const QUOTE = 0x22;
const OPEN_BRACKET = 0x5b;

/**
 * Reads a short array or object of plain texts, such as tags or a query, and gives nothing for any other. It must be
 * compact ASCII without escapes. `JSON.parse` takes several times as long, since it interns every short string.
 */
export function flatTexts(
  page: Page,
  record: number,
  start: number,
  end: number,
): string[] | Record<string, string> | undefined {
  if (end - start > LONGEST_FLAT) return undefined;
  const { bytes } = page;
  const container: string[] | Record<string, string> = bytes[start] === OPEN_BRACKET ? [] : {};
  let key: string | undefined;
  for (let at = start + 1; at < end - 1; ) {
    if (bytes[at] !== QUOTE) return undefined;
    let close = at + 1;
    while (bytes[close] !== QUOTE) close++;
    if (Array.isArray(container)) container.push(page.ascii(record, at + 1, close));
    else if (key === undefined) key = recentKey(bytes, at + 1, close);
    else {
      setKey(container, key, page.ascii(record, at + 1, close));
      key = undefined;
    }
    at = close + 2;
  }
  return container;
}

const recentKeys = new Array<string>(256).fill("");

/** A key that has been used before need not be looked up among V8's strings again. */
function recentKey(bytes: Buffer, start: number, end: number): string {
  const slot = (31 * bytes[start] + 7 * bytes[end - 1] + end - start) & 255;
  const known = recentKeys[slot];
  let at = known.length === end - start ? start : end + 1;
  while (at < end && codeAt(known, at - start) === bytes[at]) at++;
  if (at !== end) recentKeys[slot] = bytes.toString("latin1", start, end);
  return recentKeys[slot];
}
