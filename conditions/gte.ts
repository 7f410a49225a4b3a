import { condition } from "../src/step/declare.ts";
import { comparisonParams, inOrder, ORDER_DETAILS } from "./shared/order.ts";

export const gte = condition({
  name: "gte",
  summary: "The column's value is greater than or equal to a value.",
  details: ORDER_DETAILS,
  params: comparisonParams(),
  examples: [{ params: { column: "age", value: "10" }, input: { age: 10.5 }, output: true }],
  build: (params, step) => inOrder(params, step, (order) => order >= 0),
});
