import * as v from "valibot";
import { splitWithin } from "../../src/lib/values/weight.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, described, outputColumn } from "../../src/step/params.ts";
import { mapText } from "../shared/map-text.ts";

export const convertToArray = eventStep({
  name: "convert_to_array",
  summary: "Split a column's text into an array.",
  details: "Nothing is trimmed, and empty pieces are kept.",
  params: {
    column: column("The column to read."),
    separator: described(v.pipe(v.string(), v.minLength(1)), "The text between the items."),
    output_column: outputColumn(),
  },
  examples: [
    { params: { column: "tags", separator: "|" }, input: { tags: "new|sale" }, output: { tags: ["new", "sale"] } },
  ],
  build: (params, step) =>
    mapText(
      params,
      step,
      (value, row) => splitWithin(value, params.separator, row.origin.limits),
      kernel.split(params.separator),
    ),
});
