import { condition } from "../src/step/declare.ts";
import { patternParams, testRegex } from "./shared/test-regex.ts";

export const regexMatch = condition({
  name: "regex_match",
  summary: "A regular expression matches at the start of the text of the column's value.",
  details: "As with Python's `re.match`, it need not reach the end. A missing or null column makes it false.",
  params: patternParams(),
  examples: [
    { params: { column: "path", pattern: "/pay/\\w+" }, input: { path: "/pay/card/new" }, output: true },
    { params: { column: "path", pattern: "/pay/\\w+" }, input: { path: "/help/pay/card" }, output: false },
  ],
  build: (params, step) => testRegex(params, step, "anchored"),
});
