// The kernel form of a test that a time lies in a range. Times of one layout sort as their texts do, so none is parsed.
import { compileJavaRegex } from "../../../../src/lib/regex/java.ts";
import type { Column } from "../../../../src/row/names.ts";
import type { KernelTest } from "../../../../src/step/kernel/form.ts";
import { matches } from "../../../../src/step/kernel/regex.ts";
import * as kernel from "../../../../src/step/kernel/tests.ts";
import { FURTHEST_MILLIS } from "../../expressions/time-arguments.ts";

/** Only dates that exist in every year. February 29 is left to the row form. */
const DATE = String.raw`[12]\d\d\d-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)`;
const CLOCK = String.raw`(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d`;
const [EARLIEST, LATEST] = [Date.UTC(999, 0), Date.UTC(3001, 0)];

const LAYOUTS = [
  { pattern: String.raw`${DATE}T${CLOCK}\.\d\d\dZ`, unit: 1, from: (iso: string) => iso },
  { pattern: String.raw`${DATE}T${CLOCK}\.\d{6}Z`, unit: 1, from: (iso: string) => `${iso.slice(0, -1)}000Z` },
  { pattern: `${DATE}T${CLOCK}Z`, unit: 1000, from: (iso: string) => `${iso.slice(0, 19)}Z` },
  { pattern: `${DATE} ${CLOCK}`, unit: 1000, from: (iso: string) => iso.slice(0, 19).replace("T", " ") },
];

/** Whether the column's time is in the range, or else whether it is outside it. The end is excluded. */
export function inTimeRange(column: Column, [start, end]: readonly [number, number], wanted: boolean): KernelTest {
  const between = (low: string | number, high: string | number, isInside: boolean): KernelTest => {
    const below = (bound: string | number) =>
      kernel.compare(column, `${bound}`, typeof bound === "number" ? bound : undefined, (order) => order < 0);
    return (code, ifTrue, ifFalse) => {
      const [inside, outside] = isInside ? [ifTrue, ifFalse] : [ifFalse, ifTrue];
      return below(low)(code, outside, below(high)(code, inside, outside));
    };
  };
  return (code, ifTrue, ifFalse) => {
    const clamp = (millis: number, least: number, most: number) => Math.max(least, Math.min(millis, most));
    const [low, high] = [start, end].map((millis) => clamp(millis, -FURTHEST_MILLIS, FURTHEST_MILLIS + 1));
    const isTime = between(-FURTHEST_MILLIS, FURTHEST_MILLIS + 1, true);
    const ofMillis = isTime(code, between(low, high, wanted)(code, ifTrue, ifFalse), ifFalse);
    return LAYOUTS.reduceRight(
      (otherwise, { pattern, unit, from }) => {
        const textOf = (millis: number) =>
          from(new Date(Math.ceil(clamp(millis, EARLIEST, LATEST) / unit) * unit).toISOString());
        const ofText = between(textOf(start), textOf(end), wanted)(code, ifTrue, ifFalse);
        return matches(column, compileJavaRegex(String.raw`${pattern}\z`), "anchored")(code, ofText, otherwise);
      },
      kernel.holds(column, "integer")(code, ofMillis, ifFalse),
    );
  };
}
