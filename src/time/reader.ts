import type { Field } from "./fields.ts";
import type { Instant } from "./instant.ts";
import { type Layout, layOut } from "./layout.ts";
import { type Matcher, matcherOf } from "./matchers.ts";
import { DAY, HOUR, MINUTE, MONTH, Parts, SECOND, YEAR } from "./parts.ts";
import { codeAt, pairAt } from "./scan.ts";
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
  const layout = layOutForReading(fields);
  const literalPlaces = layout.codes.flatMap((code, at) => (code < 0 ? [] : [at]));
  const { fieldCount, codes } = layout;
  return (text) => {
    // Full-width numbers are each field's first choice, so this shortcut finds what the search would.
    let end = readLayout(layout, literalPlaces, text, parts.slots) ? codes.length : -1;
    if (end >= 0) end = search(matchers, fieldCount, text, end);
    if (end < 0) end = search(matchers, 0, text, 0);
    return end === text.length ? parts.toInstant() : undefined;
  };
}

/**
 * Where the first way to match the fields from `index` on ends, trying longer readings first, or -1.
 * As in Python, text that is left over after that is a failure, not a reason to look for another way.
 */
function search(matchers: readonly Matcher[], index: number, text: string, at: number): number {
  if (index === matchers.length) return at;
  const match = matchers[index];
  for (let end = match(text, at, text.length); end >= 0; end = end > at + 1 ? match(text, at, end - 1) : -1) {
    const last = search(matchers, index + 1, text, end);
    if (last >= 0) return last;
  }
  return -1;
}

function layOutForReading(fields: readonly Field[]): Layout {
  return layOut(fields, (field, width, index) => {
    if (field.kind === "number") return field.minDigits <= width && field.maxDigits === width;
    if (field.kind !== "space") return true;
    // White space may run on, unless the layout also holds the digit that ends it.
    return layOutForReading(fields.slice(index + 1, index + 2)).codes[0] === -1;
  });
}

function readLayout(layout: Layout, literalPlaces: readonly number[], text: string, slots: Int32Array): boolean {
  const { codes } = layout;
  if (text.length < codes.length) return false;
  for (let index = 0; index < literalPlaces.length; index++) {
    if (codeAt(text, literalPlaces[index]) !== codes[literalPlaces[index]]) return false;
  }
  if (layout.year >= 0) {
    const century = pairAt(text, layout.year, text.length);
    const rest = pairAt(text, layout.year + 2, text.length);
    if (century < 0 || rest < 0) return false;
    slots[YEAR] = century * 100 + rest;
  }
  return (
    readPair(text, layout.month, 1, 12, slots, MONTH) &&
    readPair(text, layout.day, 1, 31, slots, DAY) &&
    readPair(text, layout.hour, 0, 23, slots, HOUR) &&
    readPair(text, layout.minute, 0, 59, slots, MINUTE) &&
    readPair(text, layout.second, 0, 59, slots, SECOND)
  );
}

function readPair(text: string, at: number, least: number, most: number, slots: Int32Array, slot: number): boolean {
  if (at < 0) return true;
  const value = pairAt(text, at, text.length);
  slots[slot] = value;
  return value >= least && value <= most;
}
