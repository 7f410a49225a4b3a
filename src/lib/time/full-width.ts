import { codeAt } from "../char-codes.ts";
import type { Field } from "./fields.ts";
import { isInRange, layOutForReading, NOT_DIGITS } from "./layout.ts";
import { DAY, HOUR, MINUTE, MONTH, SECOND, YEAR } from "./parts.ts";
import type { FieldMatcher } from "./scan.ts";

/**
 * The fast path of `compileReader`. It takes the leading numbers from fixed positions, gives each later field its
 * longest match, and never backtracks. The full search tries the same first, so the two agree whenever this succeeds.
 * Returns where the fields end, or -1.
 */
export function compileFullWidth(
  fields: readonly Field[],
  matchers: readonly FieldMatcher[],
  slots: Int32Array,
): (text: string) => number {
  const { fieldCount, codes, fixedPairs, year, month, day, hour, minute, second } = layOutForReading(fields);
  const rest = matchers.slice(fieldCount);
  const width = codes.length;

  return (text) => {
    const { length } = text;
    if (length < width) return -1;
    for (let index = 0; index < fixedPairs.length; index += 2) {
      if (codeAt(text, fixedPairs[index]) !== fixedPairs[index + 1]) return -1;
    }
    if (year >= 0) slots[YEAR] = pair(text, year) * 100 + pair(text, year + 2);
    if (month >= 0) slots[MONTH] = pair(text, month);
    if (day >= 0) slots[DAY] = pair(text, day);
    if (hour >= 0) slots[HOUR] = pair(text, hour);
    if (minute >= 0) slots[MINUTE] = pair(text, minute);
    if (second >= 0) slots[SECOND] = pair(text, second);
    if (!isInRange(slots[YEAR], slots[MONTH], slots[DAY], slots[HOUR], slots[MINUTE], slots[SECOND])) return -1;

    let end = width;
    for (let index = 0; index < rest.length && end >= 0; index++) end = rest[index](text, end, length);
    return end;
  };
}

function pair(text: string, at: number): number {
  const tens = codeAt(text, at) - 48;
  const ones = codeAt(text, at + 1) - 48;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : NOT_DIGITS;
}
