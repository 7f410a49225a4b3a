import { condition } from "../src/step/declare.ts";
import { comparisonParams, inOrder, ORDER_DETAILS } from "./shared/order.ts";

export const gt = condition({
  name: "gt",
  summary: "The column's value is greater than a value.",
  details: ORDER_DETAILS,
  params: comparisonParams(),
  examples: [{ params: { column: "age", value: "10" }, input: { age: "9" }, output: false }],
  build: (params, step) => inOrder(params, step, (order) => order > 0),
});
