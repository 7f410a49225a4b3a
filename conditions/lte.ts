import { condition } from "../src/step/declare.ts";
import { comparisonParams, inOrder, ORDER_DETAILS } from "./shared/order.ts";

export const lte = condition({
  name: "lte",
  summary: "The column's value is less than or equal to a value.",
  details: ORDER_DETAILS,
  params: comparisonParams(),
  examples: [{ params: { column: "age", value: "10" }, input: { age: 10 }, output: true }],
  build: (params, step) => inOrder(params, step, (order) => order <= 0),
});
