import type { ColumnRef } from "../../src/lib/values/path.ts";
import { fromPlain, type JsonValue } from "../../src/lib/values/plain.ts";
import { preview } from "../../src/lib/values/text.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import type { Test } from "../../src/step/operation.ts";
import { anyValue, column } from "../../src/step/params.ts";
import { columnEquals, equalsOneOf } from "./equality.ts";

export const listParams = () => ({
  column: column("The column to test."),
  value: anyValue("A list in which to look for the column's value, or one value to look for in the column's array."),
});

export function isInList(params: { column: ColumnRef; value: JsonValue }, step: StepBuilder): Test {
  const input = step.reads(params.column);
  const wanted = fromPlain(params.value);
  if (Array.isArray(wanted)) return columnEquals(input, wanted);
  const matches = equalsOneOf([wanted]);
  return (row) => {
    const items = row.get(input) ?? [];
    if (Array.isArray(items)) return items.some(matches);
    step.handle.warn(
      row,
      "wrong_type",
      () => `${input.quoted} holds ${preview(items)}, not an array; to test a single value, make "value" a list`,
    );
    return false;
  };
}
