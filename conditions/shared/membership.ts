import { fromPlain, type JsonValue } from "../../src/lib/values/plain.ts";
import { preview } from "../../src/lib/values/text.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import { anyValue, column } from "../../src/step/params.ts";
import { equalsOneOf } from "./equality.ts";

export const listParams = () => ({
  column: column("The column to test."),
  value: anyValue("A list in which to look for the column's value, or one value to look for in the column's array."),
});

export function isInList(params: { column: string; value: JsonValue }, step: StepBuilder): (row: Row) => boolean {
  const input = step.reads(params.column);
  const wanted = fromPlain(params.value);
  const matches = equalsOneOf(Array.isArray(wanted) ? wanted : [wanted]);
  if (Array.isArray(wanted)) return (row) => matches(row.get(input));
  return (row) => {
    const items = row.get(input) ?? [];
    if (Array.isArray(items)) return items.some(matches);
    step.handle.warn(
      row,
      "wrong_type",
      () => `"${input.name}" holds ${preview(items)}, not an array; to test a single value, make "value" a list`,
    );
    return false;
  };
}
