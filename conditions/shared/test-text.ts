import { textOf } from "../../src/lib/values/text.ts";
import type { Column } from "../../src/row/names.ts";
import { withKernelTest } from "../../src/step/kernel/form.ts";
import * as kernel from "../../src/step/kernel/tests.ts";
import type { Test } from "../../src/step/operation.ts";

/** Tests one end of the text of a column's value. A missing or null column makes it false. */
export function testText(input: Column, wanted: string, place: "start" | "end"): Test {
  return withKernelTest(kernel.holdsText(input, wanted, place), (row) => {
    const value = row.get(input);
    if (value === undefined || value === null) return false;
    return place === "start" ? textOf(value).startsWith(wanted) : textOf(value).endsWith(wanted);
  });
}
