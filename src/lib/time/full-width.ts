import type { Field } from "./fields.ts";
import { type Layout, layOut } from "./layout.ts";
import { DAY, HOUR, MINUTE, MONTH, SECOND, YEAR } from "./parts.ts";
import { codeAt, type Matcher } from "./scan.ts";

/**
 * The fast reader: it gives each field its longest reading and never goes back, taking the leading numbers from fixed
 * places. That is the search's first try, so when it succeeds it agrees. Returns where the fields end, or -1.
 */
export function compileFullWidth(
  fields: readonly Field[],
  matchers: readonly Matcher[],
  slots: Int32Array,
): (text: string) => number {
  const { fieldCount, codes, year, month, day, hour, minute, second } = layOutForReading(fields);
  const fixedPlaces = Int32Array.from(codes.flatMap((code, at) => (code < 0 ? [] : [at, code])));
  const rest = matchers.slice(fieldCount);
  const width = codes.length;

  return (text) => {
    const { length } = text;
    if (length < width) return -1;
    for (let index = 0; index < fixedPlaces.length; index += 2) {
      if (codeAt(text, fixedPlaces[index]) !== fixedPlaces[index + 1]) return -1;
    }
    if (year >= 0) slots[YEAR] = pair(text, year) * 100 + pair(text, year + 2);
    if (month >= 0) slots[MONTH] = pair(text, month);
    if (day >= 0) slots[DAY] = pair(text, day);
    if (hour >= 0) slots[HOUR] = pair(text, hour);
    if (minute >= 0) slots[MINUTE] = pair(text, minute);
    if (second >= 0) slots[SECOND] = pair(text, second);
    if (slots[YEAR] > 9999 || slots[MONTH] < 1 || slots[MONTH] > 12 || slots[DAY] < 1 || slots[DAY] > 31) return -1;
    if (slots[HOUR] > 23 || slots[MINUTE] > 59 || slots[SECOND] > 59) return -1;

    let end = width;
    for (let index = 0; index < rest.length && end >= 0; index++) end = rest[index](text, end, length);
    return end;
  };
}

/** Two digits, or a number too large for any part. */
function pair(text: string, at: number): number {
  const tens = codeAt(text, at) - 48;
  const ones = codeAt(text, at + 1) - 48;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : 10_000;
}

export function layOutForReading(fields: readonly Field[]): Layout {
  return layOut(fields, (field, width, index) => {
    if (field.kind === "number") return field.minDigits <= width && field.maxDigits === width;
    if (field.kind !== "space") return true;
    // White space may run on, unless the layout also holds the digit that ends it.
    return layOutForReading(fields.slice(index + 1, index + 2)).codes[0] === -1;
  });
}
