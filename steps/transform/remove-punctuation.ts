import { eventStep } from "../../src/config/declare.ts";
import { column, outputColumn } from "../../src/config/params.ts";
import { mapText } from "../shared/map-text.ts";

export const removePunctuation = eventStep({
  name: "remove_punctuation",
  summary: "Remove the punctuation from a column's text.",
  details: "Punctuation is Unicode's category P, in any script. Symbols such as `$`, `+` and `<` stay.",
  params: { column: column("The column to read."), output_column: outputColumn() },
  examples: [
    { params: { column: "message" }, input: { message: "¿Only $5, really?" }, output: { message: "Only $5 really" } },
  ],
  build: (params, step) => mapText(params, step, (value) => value.replace(/\p{P}/gu, "")),
});
