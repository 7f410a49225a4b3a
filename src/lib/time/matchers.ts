import { codeAt } from "../char-codes.ts";
import { type Field, type NameField, namesOf, TimeFormatError } from "./fields.ts";
import { matchNumber } from "./match-number.ts";
import { readOffset } from "./offsets.ts";
import * as slot from "./parts.ts";
import { type FieldMatcher, SPACE } from "./scan.ts";
import { findZone, UTC } from "./zones.ts";

/** What Python's `\s` matches. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: Python counts the ASCII separators as white space
export const WHITE_SPACE = /[\t-\r\x1c- \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]+/y;
const ZONE_ID = /[A-Za-z][\w/+-]{0,39}/y;
const DIGIT_MICROS = [100_000, 10_000, 1000, 100, 10, 1];
const NAME_SLOTS = { month: slot.MONTH, weekday: slot.WEEKDAY, halfDay: slot.HALF_DAY, era: slot.ERA };

export function matcherOf(field: Field, parts: slot.Parts, firstShortYear: number): FieldMatcher {
  switch (field.kind) {
    case "literal":
      return matchWord(field.text);
    case "space":
      return field.orT ? either(matchWord("T"), matchSpace) : matchSpace;
    case "number":
      return matchNumber(field, parts, firstShortYear);
    case "fraction":
      return matchFraction(field.minDigits, field.maxDigits, parts.slots);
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

function either(first: FieldMatcher, second: FieldMatcher): FieldMatcher {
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

function matchWord(word: string): FieldMatcher {
  const codes = (change: (unit: string) => string) =>
    word.split("").map((unit) => (change(unit).length === 1 ? change(unit) : unit).charCodeAt(0));
  const lower = codes((unit) => unit.toLowerCase());
  const upper = codes((unit) => unit.toUpperCase());
  if (word.length === 1 && word.charCodeAt(0) < 128) {
    const [small, capital] = [lower[0], upper[0]];
    return (text, at, limit) => {
      const code = at < limit ? codeAt(text, at) : -1;
      return code === small || code === capital ? at + 1 : -1;
    };
  }
  return (text, at, limit) => {
    if (at + lower.length > limit) return -1;
    for (let index = 0; index < lower.length; index++) {
      const code = codeAt(text, at + index);
      if (code !== lower[index] && code !== upper[index] && code !== codeAt(word, index)) return -1;
    }
    return at + lower.length;
  };
}

function matchFraction(minDigits: number, maxDigits: number, slots: Int32Array): FieldMatcher {
  return (text, at, limit) => {
    const stop = Math.min(limit, at + maxDigits);
    let end = at;
    let micros = 0;
    for (; end < stop; end++) {
      const digit = codeAt(text, end) - 48;
      if (digit < 0 || digit > 9) break;
      if (end - at < 6) micros += digit * DIGIT_MICROS[end - at];
    }
    slots[slot.MICROS] = micros;
    return end - at < minDigits ? -1 : end;
  };
}

function matchName({ unit, long, eitherLength }: NameField, parts: slot.Parts): FieldMatcher {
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
