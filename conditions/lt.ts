import { condition } from "../src/step/declare.ts";
import { comparisonParams, inOrder, ORDER_DETAILS } from "./shared/order.ts";

export const lt = condition({
  name: "lt",
  summary: "The column's value is less than a value.",
  details: ORDER_DETAILS,
  params: comparisonParams(),
  examples: [{ params: { column: "age", value: "10" }, input: { age: "9" }, output: true }],
  build: (params, step) => inOrder(params, step, (order) => order < 0),
});
