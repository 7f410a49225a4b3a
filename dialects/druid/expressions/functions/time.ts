import { didYouMean } from "../../../../src/lib/suggest.ts";
import { civilFromDays, dayOfYear, isoWeekOf, weekdayOf } from "../../../../src/lib/time/civil.ts";
import { jodaReader, jodaWriter, type MillisReader, readJodaIso } from "../../../../src/lib/time/joda.ts";
import { addPeriod, averageMillis, countPeriods, floorToPeriod, toLocal } from "../../../../src/lib/time/periods.ts";
import { UTC, type Zone } from "../../../../src/lib/time/zones.ts";
import { getKey } from "../../../../src/lib/values/value.ts";
import { type Argument, type Builtins, builtin, constantText, NULL, onText, prepared, type Scope } from "../builtin.ts";
import { asIndex, asLong, describe } from "../coerce.ts";
import { type Datum, Double } from "../datum.ts";
import { fail } from "../errors.ts";
import { bucketNamed, checkMillis, periodNamed, withPattern, zoneNamed } from "../time-arguments.ts";

const DAY = 86_400_000;

function zoneIn(arg: Argument): (scope: Scope) => Zone {
  const zoneFor = prepared(arg, zoneNamed);
  return (scope) => zoneFor(scope) ?? UTC;
}

/** Compiles a pattern for a zone: at once where both are constant, and otherwise for each pair that comes up. */
function inZone<Ready>(pattern: Argument, zone: Argument, compile: (pattern: string | null, zone: Zone) => Ready) {
  const forZone = (place: Zone) => {
    const ready = prepared(pattern, (text) => withPattern(text, () => compile(text, place)));
    const plain = compile(null, place);
    return (scope: Scope) => ready(scope) ?? plain;
  };
  const inUtc = forZone(UTC);
  const zoned = prepared(zone, (id) => forZone(zoneNamed(id)));
  return (scope: Scope) => (zoned(scope) ?? inUtc)(scope);
}

function readerOf(pattern: string | null, zone: Zone): MillisReader {
  return pattern === null ? (text) => readJodaIso(text, zone) : jodaReader(pattern, zone);
}

function millisOf(time: Datum): number | null {
  const long = asLong(time);
  return long === null ? null : checkMillis(long);
}

/** For arguments that take ISO text as well as milliseconds. */
function millisOrIso(time: Datum, zone: Zone): number | null {
  if (typeof time !== "string") return millisOf(time);
  return readJodaIso(time, zone) ?? fail(`${describe(time)} is not an ISO time; cast milliseconds to LONG first`);
}

const strictParse = (unit: number) =>
  builtin(1, 2, ([subject, pattern = NULL]) => {
    const readerFor = inZone(pattern, NULL, readerOf);
    return (scope) => {
      const text = subject.evaluate(scope);
      if (text === null) return null;
      const millis = typeof text === "string" ? readerFor(scope)(text) : undefined;
      if (millis === undefined)
        fail(`${describe(text)} is not a time in this format; timestamp_parse() gives null instead`);
      return Math.trunc(millis / unit) + 0;
    };
  });

const rounding = (up: boolean) =>
  builtin(2, 4, ([subject, size, origin = NULL, zoneId = NULL]) => {
    const periodFor = prepared(size, bucketNamed);
    const zoneFor = zoneIn(zoneId);
    return (scope) => {
      const millis = millisOf(subject.evaluate(scope));
      const period = periodFor(scope);
      if (millis === null || !period) return null;
      const zone = zoneFor(scope);
      const start = floorToPeriod(millis, period, millisOrIso(origin.evaluate(scope), zone), zone);
      return up && start !== millis ? addPeriod(start, period, 1, zone) : start;
    };
  });

const yearOf = (day: number) => civilFromDays(day).year;

/** Each takes the local day's number and the milliseconds since its start. */
const UNITS: Record<string, (day: number, sinceMidnight: number, millis: number) => Datum> = {
  EPOCH: (_day, _since, millis) => Math.trunc(millis / 1000) + 0,
  // Despite the name, this is what the versions of Druid that have the unit compute.
  MICROSECOND: (_day, _since, millis) => Math.trunc(millis / 1_000_000) + 0,
  MILLISECOND: (_day, since) => since % 1000,
  SECOND: (_day, since) => Math.floor(since / 1000) % 60,
  MINUTE: (_day, since) => Math.floor(since / 60_000) % 60,
  HOUR: (_day, since) => Math.floor(since / 3_600_000),
  DAY: (day) => civilFromDays(day).day,
  DOW: weekdayOf,
  ISODOW: weekdayOf,
  DOY: dayOfYear,
  WEEK: (day) => isoWeekOf(day).week,
  MONTH: (day) => civilFromDays(day).month,
  QUARTER: (day) => Math.ceil(civilFromDays(day).month / 3),
  YEAR: yearOf,
  // Druid gives the calendar year, not the ISO week's.
  ISOYEAR: yearOf,
  DECADE: (day) => Math.trunc(yearOf(day) / 10) + 0,
  CENTURY: (day) => new Double(Math.ceil(yearOf(day) / 100)),
  MILLENNIUM: (day) => new Double(Math.ceil(yearOf(day) / 1000)),
};

export const TIME_FUNCTIONS: Builtins = {
  timestamp: strictParse(1),
  unix_timestamp: strictParse(1000),
  timestamp_parse: builtin(1, 3, ([subject, pattern = NULL, zone = NULL]) => {
    const readerFor = inZone(pattern, zone, readerOf);
    return onText(subject, (text, scope) => readerFor(scope)(text) ?? null);
  }),
  timestamp_format: builtin(1, 3, ([subject, pattern = NULL, zone = NULL]) => {
    const writerFor = inZone(pattern, zone, jodaWriter);
    return (scope) => {
      const millis = millisOf(subject.evaluate(scope));
      return millis === null ? null : writerFor(scope)(millis);
    };
  }),
  timestamp_floor: rounding(false),
  timestamp_ceil: rounding(true),
  timestamp_shift: builtin(3, 4, ([subject, size, count, zoneId = NULL]) => {
    const periodFor = prepared(size, periodNamed);
    const zoneFor = zoneIn(zoneId);
    return (scope) => {
      const millis = millisOf(subject.evaluate(scope));
      const period = periodFor(scope);
      if (millis === null || !period) return null;
      const times = asIndex(count.evaluate(scope));
      checkMillis(Math.round(millis + averageMillis(period) * times));
      return addPeriod(millis, period, times, zoneFor(scope));
    };
  }),
  subtract_months: builtin(3, 3, ([later, earlier, zoneId]) => {
    const month = periodNamed("P1M");
    const zoneFor = zoneIn(zoneId);
    return (scope) => {
      const to = millisOf(later.evaluate(scope));
      const from = millisOf(earlier.evaluate(scope));
      if (to === null || from === null) return null;
      return Math.sign(to - from) * countPeriods(Math.min(from, to), Math.max(from, to), month, zoneFor(scope)) + 0;
    };
  }),
  timestamp_extract: builtin(2, 3, ([subject, unit, zoneId = NULL]) => {
    const name = constantText(unit, "the unit").toUpperCase();
    const names = Object.keys(UNITS);
    const extract =
      getKey(UNITS, name) ??
      fail(`unknown unit "${name}".${didYouMean(name, names) || ` Use one of ${names.join(", ")}`}`);
    const zoneFor = zoneIn(zoneId);
    return (scope) => {
      const zone = zoneFor(scope);
      const millis = millisOrIso(subject.evaluate(scope), zone);
      if (millis === null) return null;
      const local = toLocal(millis, zone);
      const day = Math.floor(local / DAY);
      return extract(day, local - day * DAY, millis);
    };
  }),
};
