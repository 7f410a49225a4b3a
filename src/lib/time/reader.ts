import type { Field } from "./fields.ts";
import { compileFullWidth } from "./full-width.ts";
import type { Instant } from "./instant.ts";
import { matcherOf } from "./matchers.ts";
import { Parts } from "./parts.ts";
import type { FieldMatcher } from "./scan.ts";
import { UTC, type Zone } from "./zones.ts";

export interface ReadOptions {
  /** For a text that gives no offset. Defaults to UTC. */
  zone?: Zone;
  /** For a format without a year. Defaults to 1900. */
  defaultYear?: number;
  /** Two-digit years fall in the hundred years from this one. Defaults to 1969. */
  firstShortYear?: number;
}

/** Gives `undefined` for a text that does not fit, an impossible date, or a time outside the years 1 to 9999. */
export type TimeReader = (text: string) => Instant | undefined;

/** Throws `TimeFormatError` for a field that cannot be read. */
export function compileReader(fields: readonly Field[], options: ReadOptions = {}): TimeReader {
  const parts = new Parts(options.defaultYear ?? 1900, options.zone ?? UTC);
  const matchers = fields.map((field) => matcherOf(field, parts, options.firstShortYear ?? 1969));
  const readFullWidth = compileFullWidth(fields, matchers, parts.slots);
  return (text) => {
    let end = readFullWidth(text);
    if (end < 0) end = search(matchers, 0, text, 0);
    return end === text.length ? parts.toInstant() : undefined;
  };
}

/**
 * Matches the fields from `index` on, longest first and with backtracking. Returns the end of the first match, or -1.
 * As in Python, text left over after that match is a failure, and no other match is tried.
 */
function search(matchers: readonly FieldMatcher[], index: number, text: string, at: number): number {
  if (index === matchers.length) return at;
  const match = matchers[index];
  for (let end = match(text, at, text.length); end >= 0; end = end > at + 1 ? match(text, at, end - 1) : -1) {
    const last = search(matchers, index + 1, text, end);
    if (last >= 0) return last;
  }
  return -1;
}
