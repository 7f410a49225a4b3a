import * as v from "valibot";
import { fromPlain } from "../src/lib/values/plain.ts";
import { textOf } from "../src/lib/values/text.ts";
import { condition } from "../src/step/declare.ts";
import { has } from "../src/step/kernel/columns.ts";
import { withKernelTest } from "../src/step/kernel/form.ts";
import * as kernel from "../src/step/kernel/tests.ts";
import { anyValue, column } from "../src/step/params.ts";
import { equalsOneOf } from "./shared/equality.ts";

export const contains = condition({
  name: "contains",
  summary: "The event has a column, or the column's text or array holds a value.",
  details:
    "Without `value`, a null column counts as present. With it, text must hold the value's text, and an array an " +
    "item that `equals` it; for any other column it is false.",
  params: { column: column("The column to test."), value: v.optional(anyValue("The substring or item to look for.")) },
  examples: [
    { params: { column: "coupon" }, input: { coupon: null }, output: true },
    { params: { column: "agent", value: "bot" }, input: { agent: "Googlebot/2.1" }, output: true },
  ],
  build(params, step) {
    const input = step.reads(params.column);
    if (params.value === undefined || params.value === null) return withKernelTest(has(input), (row) => row.has(input));
    const wanted = fromPlain(params.value);
    const substring = textOf(wanted);
    const matches = equalsOneOf([wanted]);
    return withKernelTest(kernel.holdsText(input, substring, "anywhere"), (row) => {
      const value = row.get(input);
      return typeof value === "string" ? value.includes(substring) : Array.isArray(value) && value.some(matches);
    });
  },
});
