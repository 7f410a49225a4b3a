import { putDigits } from "../char-codes.ts";
import { civilFromDays, SECONDS_PER_DAY } from "./civil.ts";
import type { Field } from "./fields.ts";
import type { Instant } from "./instant.ts";
import { layOutForWriting } from "./layout.ts";
import type { Zone } from "./zones.ts";

/** The template's characters are passed as arguments, and a call can take only so many. */
const MAX_LENGTH = 256;

/**
 * The fast writer, for formats like `%Y-%m-%dT%H:%M:%S.%f%z`: plain numbers, then at most a fraction, then fixed text
 * and offsets. It overwrites the digits in the last text's character codes and makes one flat string of them, where
 * joining pieces would make a tree of strings. `writeSlowly` makes the template, and writes what does not fit it.
 */
export function compileTemplate(
  fields: readonly Field[],
  zone: Zone,
  writeSlowly: (time: Instant) => string,
): ((time: Instant) => string) | undefined {
  const layout = layOutForWriting(fields);
  const rest = fields.slice(layout.fieldCount);
  const fractionWidth = rest[0]?.kind === "fraction" ? rest[0].width : 0;
  const fractionAt = layout.codes.length;
  const fixed = ({ kind }: Field) => kind === "literal" || kind === "space" || kind === "offset";
  if (!rest.slice(fractionWidth > 0 ? 1 : 0).every(fixed)) return undefined;
  if (writeSlowly({ seconds: 0, micros: 0 }).length > MAX_LENGTH) return undefined;

  const { year, month, day, hour, minute, second } = layout;
  const fractionDigits = Math.min(fractionWidth, 6);
  const fractionUnit = 10 ** (6 - fractionDigits);
  let codes: number[] = [];
  let lastOffset = Number.NaN;
  let lastDays = Number.NaN;
  return (time) => {
    const offset = zone.offsetAt(time.seconds);
    const days = Math.floor((time.seconds + offset) / SECONDS_PER_DAY);
    if (days !== lastDays || offset !== lastOffset) {
      const date = civilFromDays(days);
      if (date.year < 1000 || date.year > 9999) return writeSlowly(time);
      if (offset !== lastOffset) codes = Array.from(writeSlowly(time).split(""), (unit) => unit.charCodeAt(0));
      if (year >= 0) putDigits(codes, year, 4, date.year);
      putPair(codes, month, date.month);
      putPair(codes, day, date.day);
      lastOffset = offset;
      lastDays = days;
    }
    const secondOfDay = (time.seconds + offset - days * SECONDS_PER_DAY) | 0;
    putPair(codes, hour, (secondOfDay / 3600) | 0);
    putPair(codes, minute, ((secondOfDay / 60) | 0) % 60);
    putPair(codes, second, secondOfDay % 60);
    putDigits(codes, fractionAt, fractionDigits, (time.micros / fractionUnit) | 0);
    return String.fromCharCode.apply(null, codes);
  };
}

function putPair(codes: number[], at: number, value: number): void {
  if (at < 0) return;
  codes[at] = 48 + ((value / 10) | 0);
  codes[at + 1] = 48 + (value % 10);
}
