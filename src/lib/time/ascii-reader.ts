import type { AsciiReader } from "../char-codes.ts";
import { daysOfDate, SECONDS_PER_DAY } from "./civil.ts";
import type { Field } from "./fields.ts";
import { type Instant, instant } from "./instant.ts";
import { isInRange, layOutForReading, NOT_DIGITS } from "./layout.ts";
import type { Zone } from "./zones.ts";

/**
 * Reads the most common formats from bytes, which is several times as fast as from a string: a whole date in full-width
 * numbers, then at most a fraction and fixed text. Anything else falls back to the string reader.
 */
export function compileAsciiReader(fields: readonly Field[], zone: Zone): AsciiReader<Instant> | undefined {
  const { fieldCount, codes, fixedPairs, year, month, day, hour, minute, second } = layOutForReading(fields);
  const rest = fields.slice(fieldCount);
  const fraction = rest[0]?.kind === "fraction" ? rest[0] : undefined;
  const tail = rest.slice(fraction ? 1 : 0);
  if (year < 0 || month < 0 || day < 0 || !tail.every((field) => field.kind === "literal")) return undefined;
  const ending = Buffer.from(tail.map(({ text }) => text).join(""));
  const { minDigits = 0, maxDigits = 0 } = fraction ?? {};

  return (bytes, start, end) => {
    const fractionAt = start + codes.length;
    const fractionEnd = end - ending.length;
    if (fractionEnd - fractionAt < minDigits || fractionEnd - fractionAt > maxDigits) return undefined;
    for (let at = 0; at < fixedPairs.length; at += 2)
      if (bytes[start + fixedPairs[at]] !== fixedPairs[at + 1]) return undefined;
    for (let at = 0; at < ending.length; at++) if (bytes[fractionEnd + at] !== ending[at]) return undefined;
    const micros = microsIn(bytes, fractionAt, fractionEnd);
    const years = pair(bytes, start, year) * 100 + pair(bytes, start, year + 2);
    const months = pair(bytes, start, month);
    const dayOfMonth = pair(bytes, start, day);
    const hours = pair(bytes, start, hour);
    const minutes = pair(bytes, start, minute);
    const seconds = pair(bytes, start, second);
    if (micros < 0 || years < 1 || !isInRange(years, months, dayOfMonth, hours, minutes, seconds)) return undefined;
    const days = daysOfDate(years, months, dayOfMonth);
    if (days === undefined) return undefined;
    return instant(zone.toUtc(days * SECONDS_PER_DAY + hours * 3600 + minutes * 60 + seconds), micros);
  };
}

/** Two digits as a number. A part that the format lacks has the place -1, and reads as 0. */
function pair(bytes: Buffer, start: number, place: number): number {
  if (place < 0) return 0;
  // Written out: calling a helper shared with the string reader makes this reader a sixth slower.
  const tens = bytes[start + place] - 48;
  const ones = bytes[start + place + 1] - 48;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : NOT_DIGITS;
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
