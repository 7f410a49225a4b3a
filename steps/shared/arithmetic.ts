import { float, readNumber } from "../../src/lib/values/numbers.ts";
import { type ColumnRef, hasWildcard, isSameColumn } from "../../src/lib/values/path.ts";
import { preview } from "../../src/lib/values/text.ts";
import type { Value } from "../../src/lib/values/value.ts";
import type { Column } from "../../src/row/names.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import type { Operation } from "../../src/step/operation.ts";
import { type ColumnParams, inputAndOutput } from "./map-text.ts";

export const ARITHMETIC_DETAILS =
  "The result is always a float. Text that reads as a number counts as one. A missing or null operand gives null. " +
  "An operand that is not a number, a zero divisor or an overflow gives null with a warning. But a value that is not " +
  "a number is never overwritten in place.";

/** Multiplies or divides a column by a number, or by the column that `operand` names. */
export function arithmetic(
  params: ColumnParams,
  operator: "*" | "/",
  operand: number | ColumnRef,
  step: StepBuilder,
): Operation {
  const [leftColumn, output] = inputAndOutput(params, step);
  const rightColumn = typeof operand === "number" ? undefined : step.reads(operand);
  const divides = operator === "/";

  /** Warns about an operand that is not a number, and says whether writing the result would destroy it. */
  const mustStay = (row: Row, column: Column | undefined, value: Value | undefined): boolean => {
    if (column === undefined || value === undefined || value === null || readNumber(value) !== undefined) return false;
    const stays = isSameColumn(column.keys, output.keys);
    const outcome = stays ? "it is left as it is" : "there is no result";
    step.handle.warn(
      row,
      "not_a_number",
      () => `${column.quoted} holds ${preview(value)}, which is not a number; ${outcome}`,
    );
    return stays;
  };

  const warnNoResult = (row: Row, left: number | bigint, right: number | bigint) => {
    const [code, problem] = divides && right === 0 ? ["zero_divisor", "divides by zero"] : ["overflow", "overflows"];
    step.handle.warn(
      row,
      code,
      () => `${preview(left)} ${operator} ${preview(right)} ${problem}; ${output.quoted} is null`,
    );
  };

  /** `undefined` leaves the output as it is. */
  const resultOf = (row: Row, leftValue: Value | undefined, rightValue: Value | undefined): Value | undefined => {
    const left = readNumber(leftValue);
    const right = readNumber(rightValue);
    if (left === undefined || right === undefined)
      return mustStay(row, leftColumn, leftValue) || mustStay(row, rightColumn, rightValue) ? undefined : null;
    const result = divides ? Number(left) / Number(right) : Number(left) * Number(right);
    if (!Number.isFinite(result)) warnNoResult(row, left, right);
    return Number.isFinite(result) ? float(result) : null;
  };
  const rightOf = (row: Row) => (rightColumn ? row.get(rightColumn) : Number(operand));

  if (leftColumn === output && hasWildcard(output.keys)) {
    return (row) => {
      const right = rightOf(row);
      row.update(output, (left) => resultOf(row, left, right));
    };
  }
  return withKernel(kernel.calculate(leftColumn, operator, rightColumn ?? Number(operand), output), (row) => {
    const result = resultOf(row, row.get(leftColumn), rightOf(row));
    if (result !== undefined) row.set(output, result);
  });
}
