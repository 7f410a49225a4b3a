import { condition } from "../src/step/declare.ts";
import { column, text } from "../src/step/params.ts";
import { testText } from "./shared/test-text.ts";

export const ends = condition({
  name: "ends",
  summary: "The text of the column's value ends with a suffix.",
  details: "Letter case counts. A missing or null column makes it false.",
  params: { column: column("The column to test."), suffix: text("The text that it must end with.") },
  examples: [{ params: { column: "path", suffix: ".pdf" }, input: { path: "/terms.pdf" }, output: true }],
  build: (params, step) => testText(step.reads(params.column), params.suffix, "end"),
});
