import { fromPlain } from "../src/lib/values/plain.ts";
import { condition } from "../src/step/declare.ts";
import { negated } from "./shared/combine.ts";
import { columnEquals } from "./shared/equality.ts";
import { comparisonParams } from "./shared/order.ts";

export const notEquals = condition({
  name: "not_equals",
  summary: "The column's value does not equal a value.",
  details: "The opposite of `equals`, so a missing or null column makes it true.",
  params: comparisonParams(),
  examples: [{ params: { column: "env", value: "test" }, input: { env: null }, output: true }],
  build: (params, step) => negated(columnEquals(step.reads(params.column), [fromPlain(params.value)])),
});
