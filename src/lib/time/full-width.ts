import { codeAt } from "../char-codes.ts";
import type { Field } from "./fields.ts";
import { digitPair, isInRange, layOutForReading } from "./layout.ts";
import { DAY, HOUR, MINUTE, MONTH, SECOND, YEAR } from "./parts.ts";
import type { Matcher } from "./scan.ts";

/**
 * The fast reader: it gives each field its longest reading and never goes back, taking the leading numbers from fixed
 * places. That is the search's first try, so when it succeeds it agrees. Returns where the fields end, or -1.
 */
export function compileFullWidth(
  fields: readonly Field[],
  matchers: readonly Matcher[],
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
  return digitPair(codeAt(text, at), codeAt(text, at + 1));
}
