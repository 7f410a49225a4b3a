import { fromPlain } from "../src/lib/values/plain.ts";
import { condition } from "../src/step/declare.ts";
import { columnEquals, EQUALITY_DETAILS } from "./shared/equality.ts";
import { comparisonParams } from "./shared/order.ts";

export const equals = condition({
  name: "equals",
  summary: "The column's value equals a value.",
  details: `${EQUALITY_DETAILS} A missing or null column makes it false.`,
  params: comparisonParams(),
  examples: [{ params: { column: "status", value: 200 }, input: { status: "200" }, output: true }],
  build: (params, step) => columnEquals(step.reads(params.column), [fromPlain(params.value)]),
});
