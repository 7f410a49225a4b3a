import { compareNumbers, readNumber } from "../../src/lib/values/numbers.ts";
import type { ColumnRef } from "../../src/lib/values/path.ts";
import { fromPlain, type JsonValue } from "../../src/lib/values/plain.ts";
import { compareText, textOf } from "../../src/lib/values/text.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import { withKernelTest } from "../../src/step/kernel/form.ts";
import * as kernel from "../../src/step/kernel/tests.ts";
import type { Test } from "../../src/step/operation.ts";
import { anyValue, column } from "../../src/step/params.ts";

export const ORDER_DETAILS =
  "Values are compared by number, exactly, when both read as numbers; otherwise by the code points of their texts, " +
  "which puts ISO 8601 times of one format in order. A missing or null column makes it false.";

export const comparisonParams = () => ({
  column: column("The column to test."),
  value: anyValue("The value to compare it with."),
});

/** Tests the column against the value. `holds` gets a number below, at or above zero, as a sort's comparer gives. */
export function inOrder(
  params: { column: ColumnRef; value: JsonValue },
  step: StepBuilder,
  holds: (order: number) => boolean,
): Test {
  const input = step.reads(params.column);
  const bound = fromPlain(params.value);
  if (bound === null) step.problem(["value"], "null has no order; give a number or text");
  const boundNumber = readNumber(bound);
  const isBeyondDoubles = !Number.isFinite(Number(boundNumber));
  const boundText = textOf(bound);
  return withKernelTest(kernel.compare(input, boundText, boundNumber, holds), (row) => {
    const value = row.get(input);
    if (value === undefined || value === null) return false;
    const number = boundNumber === undefined ? undefined : readNumber(value);
    if (number === undefined || boundNumber === undefined) return holds(compareText(textOf(value), boundText));
    if (isBeyondDoubles) return holds(compareNumbers(value, bound) ?? 0);
    return holds(number < boundNumber ? -1 : number > boundNumber ? 1 : 0);
  });
}
