import { condition } from "../src/step/declare.ts";
import { patternParams, testRegex } from "./shared/test-regex.ts";

export const regexSearch = condition({
  name: "regex_search",
  summary: "A regular expression matches anywhere in the text of the column's value.",
  details: "It works as Python's `re.search` does. A missing or null column makes it false.",
  params: patternParams(),
  examples: [{ params: { column: "agent", pattern: "(?i)bot\\b" }, input: { agent: "NewsBot/2.1" }, output: true }],
  build: (params, step) => testRegex(params, step, "anywhere"),
});
