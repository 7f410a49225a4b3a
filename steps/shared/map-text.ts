import type { AsciiReader } from "../../src/lib/char-codes.ts";
import { preview } from "../../src/lib/values/text.ts";
import { describeType, isObject, type Value, type ValueObject } from "../../src/lib/values/value.ts";
import type { Column } from "../../src/row/names.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import type { StepHandle } from "../../src/step/handle.ts";

export interface ColumnParams {
  column: string;
  output_column?: string;
}

/**
 * Writes `change(value)` to the output column. Missing and null values are passed over, as is an `undefined` result.
 * `changeAscii` does the same from the input's own bytes, and leaves a value to `change` by giving `undefined`.
 */
export function mapValue(
  params: ColumnParams,
  step: StepBuilder,
  change: (value: NonNullable<Value>, row: Row, input: Column) => Value | undefined,
  changeAscii?: AsciiReader<Value>,
): (row: Row) => void {
  const input = step.reads(params.column);
  const output = step.writes(params.output_column ?? params.column);
  const map = (row: Row): void => {
    const value = row.get(input);
    if (value === undefined || value === null) return;
    const changed = change(value, row, input);
    if (changed !== undefined) row.set(output, changed);
  };
  if (!changeAscii) return map;
  return (row) => {
    const changed = row.readAscii(input, changeAscii);
    if (changed === undefined) map(row);
    else row.set(output, changed);
  };
}

/** As `mapValue`, for text. A value of another type is left as it is, with a warning. */
export function mapText(
  params: ColumnParams,
  step: StepBuilder,
  change: (text: string, row: Row) => Value | undefined,
): (row: Row) => void {
  return mapValue(params, step, (value, row, input) =>
    typeof value === "string" ? change(value, row) : warnWrongType(step.handle, row, input, value, "text"),
  );
}

export function warnWrongType(handle: StepHandle, row: Row, column: Column, value: Value, wanted: string): undefined {
  handle.warn(
    row,
    "wrong_type",
    () => `"${column.name}" holds ${describeType(value)} (${preview(value)}), not ${wanted}; it is left as it is`,
  );
}

/** As `mapValue`, for an array of objects. A null item counts as an empty object. */
export function mapObjects(
  params: ColumnParams,
  step: StepBuilder,
  change: (items: readonly ValueObject[], row: Row) => Value | undefined,
): (row: Row) => void {
  return mapValue(params, step, (value, row, input) => {
    const items = Array.isArray(value) ? value.map((item) => item ?? {}) : undefined;
    return items?.every(isObject)
      ? change(items, row)
      : warnWrongType(step.handle, row, input, value, "an array of objects");
  });
}
