import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { numberOrColumn } from "../../src/step/value-params.ts";
import { ARITHMETIC_DETAILS, arithmetic } from "../shared/arithmetic.ts";

export const divide = eventStep({
  name: "divide",
  summary: "Divide a column by a number or by another column.",
  details: ARITHMETIC_DETAILS,
  params: {
    column: column("The column to divide."),
    divisor: numberOrColumn("A number, or the column that holds one. Text is always a name."),
    output_column: outputColumn(),
  },
  examples: [
    {
      params: { column: "cents", divisor: 100, output_column: "price" },
      input: { cents: 2385 },
      output: { cents: 2385, price: 23.85 },
    },
  ],
  build: (params, step) => arithmetic(params, "/", params.divisor, step),
});
