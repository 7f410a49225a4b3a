import { condition } from "../src/step/declare.ts";
import { column, text } from "../src/step/params.ts";
import { testText } from "./shared/test-text.ts";

export const starts = condition({
  name: "starts",
  summary: "The text of the column's value starts with a prefix.",
  details: "Letter case counts. A missing or null column makes it false.",
  params: { column: column("The column to test."), prefix: text("The text that it must start with.") },
  examples: [{ params: { column: "path", prefix: "/pay/" }, input: { path: "/pay/card" }, output: true }],
  build: (params, step) => testText(step.reads(params.column), params.prefix, "start"),
});
