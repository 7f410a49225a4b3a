import { type NumberField, TimeFormatError, UNIT_RANGES } from "./fields.ts";
import * as slot from "./parts.ts";
import { digitAt, type FieldMatcher, isAt, SPACE } from "./scan.ts";

export function matchNumber(field: NumberField, parts: slot.Parts, firstShortYear: number): FieldMatcher {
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
