import { float, readNumber } from "../../src/lib/values/numbers.ts";
import { preview } from "../../src/lib/values/text.ts";
import type { Value } from "../../src/lib/values/value.ts";
import type { Column } from "../../src/row/names.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import type { Operation } from "../../src/step/operation.ts";
import type { ColumnParams } from "./map-text.ts";

export const ARITHMETIC_DETAILS =
  "The result is always a float. Text that reads as a number counts as one. A missing or null operand gives null. " +
  "So do, with a warning, an operand that is not a number, a zero divisor and an overflow; but a value that is not " +
  "a number is never overwritten in place.";

/** Multiplies or divides a column by a number, or by the column that `operand` names. */
export function arithmetic(
  params: ColumnParams,
  operator: "*" | "/",
  operand: number | string,
  step: StepBuilder,
): Operation {
  const leftColumn = step.reads(params.column);
  const rightColumn = typeof operand === "string" ? step.reads(operand) : undefined;
  const output = step.writes(params.output_column ?? params.column);
  const divides = operator === "/";

  /** Warns about an operand that is not a number, and says whether writing the result would destroy it. */
  const mustStay = (row: Row, column: Column | undefined, value: Value | undefined): boolean => {
    if (column === undefined || value === undefined || value === null || readNumber(value) !== undefined) return false;
    const stays = column.name === output.name;
    const outcome = stays ? "it is left as it is" : "there is no result";
    step.handle.warn(
      row,
      "not_a_number",
      () => `"${column.name}" holds ${preview(value)}, which is not a number; ${outcome}`,
    );
    return stays;
  };

  const warnNoResult = (row: Row, left: number | bigint, right: number | bigint) => {
    const [code, problem] = divides && right === 0 ? ["zero_divisor", "divides by zero"] : ["overflow", "overflows"];
    step.handle.warn(
      row,
      code,
      () => `${preview(left)} ${operator} ${preview(right)} ${problem}; "${output.name}" is null`,
    );
  };

  return withKernel(kernel.calculate(leftColumn, operator, rightColumn ?? Number(operand), output), (row) => {
    const leftValue = row.get(leftColumn);
    const rightValue = rightColumn === undefined ? operand : row.get(rightColumn);
    const left = readNumber(leftValue);
    const right = readNumber(rightValue);
    if (left === undefined || right === undefined) {
      if (!mustStay(row, leftColumn, leftValue) && !mustStay(row, rightColumn, rightValue)) row.set(output, null);
      return;
    }
    const result = divides ? Number(left) / Number(right) : Number(left) * Number(right);
    if (!Number.isFinite(result)) warnNoResult(row, left, right);
    row.set(output, Number.isFinite(result) ? float(result) : null);
  });
}
