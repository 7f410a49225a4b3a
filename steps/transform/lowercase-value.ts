import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { mapText } from "../shared/map-text.ts";

export const lowercaseValue = eventStep({
  name: "lowercase_value",
  summary: "Convert a column's text to lower case.",
  params: { column: column("The column to read."), output_column: outputColumn() },
  examples: [{ params: { column: "text" }, input: { text: "Wet Paint" }, output: { text: "wet paint" } }],
  build: (params, step) => mapText(params, step, (text) => text.toLowerCase(), kernel.lowercase),
});
