import type { Field, Unit } from "./fields.ts";

/** The numbers that most formats consist of, at their usual widths. */
const PLAIN_WIDTHS: Partial<Record<Unit, number>> = { year: 4, month: 2, day: 2, hour: 2, minute: 2, second: 2 };

/** Where the numbers and fixed characters lie in a text whose numbers all have their full width. */
export interface Layout {
  /** How many of the format's leading fields it covers. */
  fieldCount: number;
  /** The text's character codes, with -1 for each digit. */
  codes: number[];
  /** Where each number starts, or -1. */
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
}

/** Lays out the leading fields, as far as they are fixed text, or plain numbers that `fits` accepts. */
function layOut(fields: readonly Field[], fits: (field: Field, width: number, index: number) => boolean): Layout {
  const layout: Layout = { fieldCount: 0, codes: [], year: -1, month: -1, day: -1, hour: -1, minute: -1, second: -1 };
  for (const [index, field] of fields.entries()) {
    if (field.kind === "literal" || field.kind === "space") {
      if (!fits(field, field.text.length, index)) break;
      for (let at = 0; at < field.text.length; at++) layout.codes.push(field.text.charCodeAt(at));
    } else {
      if (field.kind !== "number") break;
      const width = PLAIN_WIDTHS[field.unit];
      const unit = field.unit as "year";
      if (width === undefined || layout[unit] >= 0 || !fits(field, width, index)) break;
      layout[unit] = layout.codes.length;
      for (let at = 0; at < width; at++) layout.codes.push(-1);
    }
    layout.fieldCount++;
  }
  return layout;
}

/** For the years from 1000 to 9999. */
export function layOutForWriting(fields: readonly Field[]): Layout {
  return layOut(fields, (field, width) => {
    if (field.kind !== "number") return true;
    return field.unit === "year" ? field.width <= width : field.width === width && field.pad === "0";
  });
}

export interface ReadingLayout extends Layout {
  /** The position and then the code of each character that is not a digit. */
  fixedPairs: Int32Array;
}

export function layOutForReading(fields: readonly Field[]): ReadingLayout {
  const layout = layOut(fields, (field, width, index) => {
    if (field.kind === "number") return field.minDigits <= width && field.maxDigits === width;
    if (field.kind !== "space") return true;
    // White space may be of any length, unless the layout also holds the digit that ends it.
    return layOutForReading(fields.slice(index + 1, index + 2)).codes[0] === -1;
  });
  return { ...layout, fixedPairs: Int32Array.from(layout.codes.flatMap((code, at) => (code < 0 ? [] : [at, code]))) };
}

/** What a reader gives for two characters that are not both digits. It fails `isInRange` in any position. */
export const NOT_DIGITS = 10_000;

/** Checks each number by itself. Whether the month has that day is left to `daysOfDate`. */
export function isInRange(year: number, month: number, day: number, hour: number, minute: number, second: number) {
  const isDate = year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
  return isDate && hour <= 23 && minute <= 59 && second <= 59;
}
