import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { numberOrColumn } from "../../src/step/value-params.ts";
import { ARITHMETIC_DETAILS, arithmetic } from "../shared/arithmetic.ts";

export const multiply = eventStep({
  name: "multiply",
  summary: "Multiply a column by a number or by another column.",
  details: ARITHMETIC_DETAILS,
  params: {
    column: column("The column to multiply."),
    multiplier: numberOrColumn("A number, or the column that holds one. Text is always a name."),
    output_column: outputColumn(),
  },
  examples: [
    {
      params: { column: "price", multiplier: "quantity", output_column: "total" },
      input: { price: 2.13, quantity: "4" },
      output: { price: 2.13, quantity: "4", total: 8.52 },
    },
  ],
  build: (params, step) => arithmetic(params, "*", params.multiplier, step),
});
