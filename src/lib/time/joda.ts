import { civilFromDays, daysOfOrdinal } from "./civil.ts";
import { digits, type Field, literal, TimeFormatError, UNIT_RANGES, type Unit } from "./fields.ts";
import { fromMillis, toMillis } from "./instant.ts";
import { readIso8601 } from "./iso8601.ts";
import { compileReader } from "./reader.ts";
import { compileWriter } from "./writer.ts";
import { findZone, UTC, type Zone } from "./zones.ts";

/** Gives milliseconds since the epoch, or `undefined` for a text that does not fit. */
export type MillisReader = (text: string) => number | undefined;

const TOKEN = /([A-Za-z])\1*|'(?:[^']|'')*'?|[^A-Za-z']+/g;
const UNITS: Record<string, Unit> = {
  C: "century",
  D: "dayOfYear",
  H: "hour",
  K: "hour12From0",
  M: "month",
  d: "day",
  e: "weekday",
  h: "hour12",
  k: "hourFrom1",
  m: "minute",
  s: "second",
  w: "isoWeek",
};
const US_ZONES = { E: "America/New_York", C: "America/Chicago", M: "America/Denver", P: "America/Los_Angeles" };

/** The fields of a Joda-Time pattern. Java's `X`, which Joda lacks, is taken as an offset. */
function jodaFields(pattern: string): Field[] {
  if (pattern === "") throw new TimeFormatError("the time pattern is empty");
  return (pattern.match(TOKEN) ?? []).map((token) => {
    if (/^(?:'')+$/.test(token)) return literal(token.slice(token.length / 2));
    if (token[0] === "'") return literal(token.slice(1).replace(/'('?)/g, "$1"));
    return /^[A-Za-z]/.test(token) ? letterField(token[0], token.length) : literal(token);
  });
}

function letterField(letter: string, count: number): Field {
  if (letter === "E" || (letter === "M" && count > 2))
    return { kind: "name", unit: letter === "E" ? "weekday" : "month", long: count > 3, eitherLength: true };
  const unit = UNITS[letter];
  if (unit) return digits(unit, count, 1, Math.max(count, `${UNIT_RANGES[unit][1]}`.length));
  switch (letter) {
    case "y":
    case "Y":
      return count === 2 ? digits("shortYear", 2) : digits("year", count, 1, 4);
    case "x":
      return count === 2 ? digits("shortIsoYear", 2) : digits("isoYear", count, 1, 4);
    case "S":
      return { kind: "fraction", width: count, minDigits: 1, maxDigits: count };
    case "a":
    case "G":
      return { kind: "name", unit: letter === "a" ? "halfDay" : "era", long: false };
    case "z":
      return { kind: "zoneName" };
    case "Z":
      return count > 2 ? { kind: "zoneId" } : { kind: "offset", colon: count === 2, lenient: true };
    case "X":
      return { kind: "offset", colon: count > 2, zulu: true, lenient: true };
    default:
      throw new TimeFormatError(`"${letter}" is not a pattern letter; put literal text in single quotes, as in 'T'`);
  }
}

const isDigits = (field: Field | undefined) => field?.kind === "number" || field?.kind === "fraction";

const hasUnit = (field: Field, ...units: string[]) => "unit" in field && units.includes(field.unit);

/** The fields as they are, and then once for each US zone's name that Joda reads in a `z`. */
function withZoneNames(fields: Field[], zone: Zone): [Field[], Zone | undefined][] {
  const variants: [Field[], Zone | undefined][] = [[fields, zone]];
  const at = fields.findIndex((field) => field.kind === "zoneName");
  for (const [initial, id] of at < 0 ? [] : Object.entries(US_ZONES))
    for (const name of [`${initial}ST`, `${initial}DT`]) variants.push([fields.with(at, literal(name)), findZone(id)]);
  return variants;
}

/** Throws `TimeFormatError` for a bad pattern. `zone` is for texts that give none. */
export function jodaReader(pattern: string, zone: Zone = UTC): MillisReader {
  // A number that runs into the next takes all its digits, or a date that is cut short would be read as another.
  const fields = jodaFields(pattern).map((field, at, all) =>
    field.kind === "number" && isDigits(all[at + 1]) ? { ...field, minDigits: field.maxDigits } : field,
  );
  // Joda reads a whole year where the pattern has two letters, unless another number follows.
  const wholeYears = fields.map((field, at) =>
    hasUnit(field, "shortYear") && !isDigits(fields[at + 1]) ? digits("year", 4, 1) : field,
  );
  const spellings = wholeYears.every((field, at) => field === fields[at]) ? [fields] : [fields, wholeYears];
  const variants = spellings.flatMap((spelling) => withZoneNames(spelling, zone));
  const defaultYear = fields.some((field) => hasUnit(field, "month", "day", "dayOfYear", "isoWeek")) ? 2000 : 1970;
  const firstShortYear = new Date().getUTCFullYear() - 80;
  const readers = variants.map(([variant, zone]) => compileReader(variant, { zone, defaultYear, firstShortYear }));
  return (text) => {
    for (const read of readers) {
      const time = read(text);
      if (time) return toMillis(time);
    }
  };
}

/** Without a pattern it writes ISO 8601, as in `2024-03-01T09:30:00.000Z`. */
export function jodaWriter(pattern?: string | null, zone: Zone = UTC): (millis: number) => string {
  const iso = zone === UTC ? "yyyy-MM-dd'T'HH:mm:ss.SSS'Z'" : "yyyy-MM-dd'T'HH:mm:ss.SSSXXX";
  const write = compileWriter(jodaFields(pattern ?? iso), zone);
  return (millis) => write(fromMillis(millis));
}

const USUAL_ISO = /^\d{4}-\d\d-\d\d[T ](?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d)?$/;
const JODA_ISO = new RegExp(
  String.raw`^(\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?|-(W\d\d(?:-\d)?)|-(\d{3}))?` +
    String.raw`(?:[T ](?:([01]?\d|2[0-3])(?::(\d\d?)(?::(\d\d?))?)?(?:[.,](\d{1,18}))?)?(Z|[+-][\d:]{2,8})?)?$`,
  "i",
);

/** ISO 8601 as Joda reads it: any tail may be left out, and numbers need no padding. A space may stand for `T`. */
export function readJodaIso(text: string, zone: Zone = UTC): number | undefined {
  if (USUAL_ISO.test(text)) {
    const time = readIso8601(text, zone);
    return time && toMillis(time);
  }
  const match = JODA_ISO.exec(text);
  if (!match) return undefined;
  const [, year, month = "1", day = "1", week, ordinal, hour, minute, second, fraction = "0", offset = ""] = match;
  const pair = (number: string | number = 0) => `${number}`.padStart(2, "0");
  const days = ordinal ? daysOfOrdinal(Number(year), Number(ordinal)) : undefined;
  if (ordinal && days === undefined) return undefined;
  const civil = days === undefined ? { month, day } : civilFromDays(days);
  const date = `${year.padStart(4, "0")}-${week?.toUpperCase() ?? `${pair(civil.month)}-${pair(civil.day)}`}`;
  const time = readIso8601(`${date}T${pair(hour)}:${pair(minute)}:${pair(second)}${offset}`, zone);
  const lastUnit = (second && 1000) || (minute && 60_000) || 3_600_000;
  return time && toMillis(time) + Number((BigInt(fraction) * BigInt(lastUnit)) / 10n ** BigInt(fraction.length));
}
