import { didYouMean } from "../suggest.ts";
import { getKey, type Value } from "../values/value.ts";
import { EPOCH_UNITS, readEpoch, writeEpoch } from "./epochs.ts";
import { type Field, TimeFormatError } from "./fields.ts";
import { type Instant, inYearRange } from "./instant.ts";
import { ISO_DATE_TIME, readIso8601 } from "./iso8601.ts";
import { compileReader } from "./reader.ts";
import { strftimeFields, strptimeFields, withEitherSeparator } from "./strftime.ts";
import { compileWriter } from "./writer.ts";
import { UTC, type Zone } from "./zones.ts";

/** One of `time_convert`'s `read_formats`, compiled. */
export interface ReadFormat {
  read(value: Value): Instant | undefined;
  /** The second try, on trimmed text: `T` and a space are interchangeable before the time. */
  readLoosely(text: string): Instant | undefined;
}

/** Gives `undefined` when the zone's calendar is then outside the years 1 to 9999. */
export type WriteFormat = (time: Instant) => string | number | bigint | undefined;

/** Compiles `iso8601`, an epoch's name or a `strptime` format. Throws `TimeFormatError`. */
export function readFormat(format: string, zone: Zone = UTC): ReadFormat {
  const perSecond = getKey(EPOCH_UNITS, format);
  if (perSecond !== undefined) return { read: (value) => readEpoch(value, perSecond), readLoosely: () => undefined };
  if (format === "iso8601") {
    const read = (value: Value) => (typeof value === "string" ? readIso8601(value, zone) : undefined);
    return { read, readLoosely: read };
  }
  const fields = strptimeFields(requireDirective(format));
  const readText = compileReader(fields, { zone });
  return {
    read: (value) => (typeof value === "string" ? readText(value) : undefined),
    readLoosely: compileReader(withEitherSeparator(fields), { zone }),
  };
}

/** Compiles `iso8601`, an epoch's name or a `strftime` format. Throws `TimeFormatError`. */
export function writeFormat(format: string, zone: Zone = UTC): WriteFormat {
  const perSecond = getKey(EPOCH_UNITS, format);
  if (perSecond !== undefined) return (time) => writeEpoch(time, perSecond);
  const write = compileWriter(writtenFields(format), zone);
  if (zone === UTC) return write;
  return (time) => (inYearRange(time.seconds + zone.offsetAt(time.seconds)) ? write(time) : undefined);
}

/** The fields of `iso8601` or a `strftime` format. */
export function writtenFields(format: string): Field[] {
  if (format !== "iso8601") return strftimeFields(requireDirective(format));
  return [...strftimeFields(ISO_DATE_TIME), { kind: "offset", colon: true, zulu: true }];
}

/** Tries each format in order, and then each again loosely. */
export function readTime(formats: readonly ReadFormat[], value: Value): Instant | undefined {
  for (let index = 0; index < formats.length; index++) {
    const time = formats[index].read(value);
    if (time !== undefined) return time;
  }
  if (typeof value !== "string") return undefined;
  const trimmed = value.trim();
  for (const format of formats) {
    const time = format.readLoosely(trimmed);
    if (time !== undefined) return time;
  }
  return undefined;
}

/** A format without a directive is a misspelt name or another language's pattern, and would write itself as the time. */
function requireDirective(format: string): string {
  if (format.includes("%")) return format;
  const names = ["iso8601", ...Object.keys(EPOCH_UNITS)];
  const hint = /yy|HH?:mm/i.test(format)
    ? ' Formats are strftime\'s: "yyyy-MM-dd HH:mm:ss" is "%Y-%m-%d %H:%M:%S".'
    : didYouMean(format, names);
  throw new TimeFormatError(`it has no % directive, as "%Y-%m-%d" has, and is none of ${names.join(", ")}.${hint}`);
}
