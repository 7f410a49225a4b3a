import { type Field, type NameField, type NumberField, namesOf, TimeFormatError, UNIT_RANGES } from "./fields.ts";
import { readOffset } from "./offsets.ts";
import * as slot from "./parts.ts";
import { codeAt, digitAt, digitsEnd, isAt, microsAt } from "./scan.ts";
import { findZone, UTC } from "./zones.ts";

/** Notes the longest reading of a field that starts at `at` and ends by `limit`, and returns its end, or -1. */
export type Matcher = (text: string, at: number, limit: number) => number;

const SPACE = 32;
/** What Python's `\s` matches. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Python counts the ASCII separators as white space
export const WHITE_SPACE = /[\t-\r\x1c- \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+/y;
const ZONE_ID = /[A-Za-z][\w/+-]{0,39}/y;
const NAME_SLOTS = { month: slot.MONTH, weekday: slot.WEEKDAY, halfDay: slot.HALF_DAY, era: slot.ERA };

export function matcherOf(field: Field, parts: slot.Parts, firstShortYear: number): Matcher {
  switch (field.kind) {
    case "literal":
      return matchWord(field.text);
    case "space":
      return field.orT ? either(matchWord("T"), matchSpace) : matchSpace;
    case "number":
      return matchNumber(field, parts, firstShortYear);
    case "fraction":
      return (text, at, limit) => {
        const end = digitsEnd(text, at, Math.min(limit, at + field.maxDigits));
        parts.slots[slot.MICROS] = microsAt(text, at, end);
        return end - at < field.minDigits ? -1 : end;
      };
    case "name":
      return matchName(field, parts);
    case "offset":
      parts.hasOffset = true;
      return (text, at, limit) => readOffset(text, at, limit, field.lenient === true, parts);
    case "zoneName":
      parts.zone = UTC;
      return either(matchWord("UTC"), matchWord("GMT"));
    case "zoneId":
      return (text, at, limit) => {
        ZONE_ID.lastIndex = at;
        const zone = ZONE_ID.test(text) && ZONE_ID.lastIndex <= limit && findZone(text.slice(at, ZONE_ID.lastIndex));
        if (!zone) return -1;
        parts.zone = zone;
        return ZONE_ID.lastIndex;
      };
    case "epochSeconds":
      throw new TimeFormatError("seconds since the epoch cannot be read inside a format; use epoch_seconds");
  }
}

function either(first: Matcher, second: Matcher): Matcher {
  return (text, at, limit) => Math.max(first(text, at, limit), second(text, at, limit));
}

/** Takes the whole run or nothing: no field starts with white space that it needs. */
function matchSpace(text: string, at: number, limit: number): number {
  if (at + 1 < limit && codeAt(text, at) === SPACE && codeAt(text, at + 1) > SPACE && codeAt(text, at + 1) < 128) {
    return at + 1;
  }
  WHITE_SPACE.lastIndex = at;
  return WHITE_SPACE.test(text) && WHITE_SPACE.lastIndex <= limit ? WHITE_SPACE.lastIndex : -1;
}

function matchWord(word: string): Matcher {
  const codes = (change: (unit: string) => string) =>
    word.split("").map((unit) => (change(unit).length === 1 ? change(unit) : unit).charCodeAt(0));
  const lower = codes((unit) => unit.toLowerCase());
  const upper = codes((unit) => unit.toUpperCase());
  return (text, at, limit) => {
    if (at + lower.length > limit) return -1;
    for (let index = 0; index < lower.length; index++) {
      const code = codeAt(text, at + index);
      if (code !== lower[index] && code !== upper[index] && code !== codeAt(word, index)) return -1;
    }
    return at + lower.length;
  };
}

function matchName({ unit, long, eitherLength }: NameField, parts: slot.Parts): Matcher {
  const first = unit === "month" || unit === "weekday" ? 1 : 0;
  const target = NAME_SLOTS[unit];
  const names = (eitherLength ? [true, false] : [long]).flatMap((length) =>
    namesOf(unit, length).map((name, index) => ({
      initial: name.toLowerCase().charCodeAt(0),
      match: matchWord(name),
      value: first + index,
    })),
  );
  return (text, at, limit) => {
    const initial = at < limit ? codeAt(text, at) | 32 : 0;
    for (const name of names) {
      const end = name.initial === initial ? name.match(text, at, limit) : -1;
      if (end < 0) continue;
      parts.slots[target] = name.value;
      return end;
    }
    return -1;
  };
}

function matchNumber(field: NumberField, parts: slot.Parts, firstShortYear: number): Matcher {
  const { minDigits, maxDigits, spaceLed } = field;
  const [least, most] = UNIT_RANGES[field.unit];
  const [target, convert] = placeNumber(field, parts, firstShortYear);
  return (text, at, limit) => {
    const led = spaceLed === true && isAt(text, at, limit, SPACE);
    const start = led ? at + 1 : at;
    const stop = Math.min(limit, start + (led ? 1 : maxDigits));
    let end = start;
    let value = 0;
    for (let digit = digitAt(text, end, stop); digit >= 0; digit = digitAt(text, ++end, stop)) {
      if (value * 10 + digit > most) break;
      value = value * 10 + digit;
    }
    if (end - start < minDigits || value < least) return -1;
    parts.slots[target] = convert === undefined ? value : convert(value);
    return end;
  };
}

/** The slot that a number goes to, and how it gets there. Of two fields for one part, the later counts. */
function placeNumber(
  { unit }: NumberField,
  parts: slot.Parts,
  firstShortYear: number,
): [target: number, convert?: (value: number) => number] {
  const fullYear = (value: number) => firstShortYear + ((value + 100 - (firstShortYear % 100)) % 100);
  switch (unit) {
    case "year":
      return [slot.YEAR];
    case "shortYear":
      return [slot.YEAR, fullYear];
    case "isoYear":
      return [slot.ISO_YEAR];
    case "shortIsoYear":
      return [slot.ISO_YEAR, fullYear];
    case "century":
      throw new TimeFormatError("a century can be written but not read");
    case "month":
      return [slot.MONTH];
    case "day":
      return [slot.DAY];
    case "dayOfYear":
      return [slot.DAY_OF_YEAR];
    case "isoWeek":
      return [slot.ISO_WEEK];
    case "sundayWeek":
    case "mondayWeek":
      parts.weeksStartOnSunday = unit === "sundayWeek";
      return [slot.WEEK];
    case "weekday":
    case "weekdayFromSunday":
      return [slot.WEEKDAY, (value) => value || 7];
    case "hour":
    case "hourFrom1":
      parts.halfDays = false;
      return [slot.HOUR, (value) => value % 24];
    case "hour12":
    case "hour12From0":
      parts.halfDays = true;
      return [slot.HOUR, (value) => value % 12];
    case "minute":
      return [slot.MINUTE];
    case "second":
      return [slot.SECOND];
  }
}
