import type { AsciiReader } from "../../row/row.ts";
import { daysOfDate, SECONDS_PER_DAY } from "./civil.ts";
import type { Field } from "./fields.ts";
import { layOutForReading } from "./full-width.ts";
import { type Instant, instant } from "./instant.ts";
import type { Zone } from "./zones.ts";

/** Stands for two places that are not both digits; it is too large for any part. */
const NO_PAIR = 10_000;

/**
 * Reads the most common times from bytes, which is several times as fast as from a string: a whole date in full-width
 * numbers, then at most a fraction and fixed text. What it cannot read is left to the reader of strings.
 */
export function compileAsciiReader(fields: readonly Field[], zone: Zone): AsciiReader<Instant> | undefined {
  const { fieldCount, codes, year, month, day, hour, minute, second } = layOutForReading(fields);
  const rest = fields.slice(fieldCount);
  const fraction = rest[0]?.kind === "fraction" ? rest[0] : undefined;
  const tail = rest.slice(fraction ? 1 : 0);
  if (year < 0 || month < 0 || day < 0 || !tail.every((field) => field.kind === "literal")) return undefined;
  const ending = Buffer.from(tail.map(({ text }) => text).join(""));
  const fixed = Int32Array.from(codes.flatMap((code, at) => (code < 0 ? [] : [at, code])));
  const { minDigits = 0, maxDigits = 0 } = fraction ?? {};

  return (bytes, start, end) => {
    const fractionAt = start + codes.length;
    const fractionEnd = end - ending.length;
    if (fractionEnd - fractionAt < minDigits || fractionEnd - fractionAt > maxDigits) return undefined;
    for (let at = 0; at < fixed.length; at += 2) if (bytes[start + fixed[at]] !== fixed[at + 1]) return undefined;
    for (let at = 0; at < ending.length; at++) if (bytes[fractionEnd + at] !== ending[at]) return undefined;
    const micros = microsIn(bytes, fractionAt, fractionEnd);
    const years = pair(bytes, start, year) * 100 + pair(bytes, start, year + 2);
    const months = pair(bytes, start, month);
    const hours = pair(bytes, start, hour);
    const minutes = pair(bytes, start, minute);
    const seconds = pair(bytes, start, second);
    if (
      micros < 0 ||
      years < 1 ||
      years > 9999 ||
      months < 1 ||
      months > 12 ||
      hours > 23 ||
      minutes > 59 ||
      seconds > 59
    )
      return undefined;
    const days = daysOfDate(years, months, pair(bytes, start, day));
    if (days === undefined) return undefined;
    return instant(zone.toUtc(days * SECONDS_PER_DAY + hours * 3600 + minutes * 60 + seconds), micros);
  };
}

/** A part that the format lacks has the place -1, and is 0. */
function pair(bytes: Buffer, start: number, place: number): number {
  if (place < 0) return 0;
  const tens = bytes[start + place] - 48;
  const ones = bytes[start + place + 1] - 48;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : NO_PAIR;
}

/** -1 unless all are digits. */
function microsIn(bytes: Buffer, start: number, end: number): number {
  let micros = 0;
  for (let at = start, weight = 100_000; at < end; at++, weight = (weight / 10) | 0) {
    const digit = bytes[at] - 48;
    if (digit >>> 0 > 9) return -1;
    micros += digit * weight;
  }
  return micros;
}
