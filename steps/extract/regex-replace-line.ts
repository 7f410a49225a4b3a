import { explained } from "../../src/lib/regex/guard.ts";
import { mapOneStretch } from "../../src/lib/time-limit.ts";
import { rewriteStep } from "../../src/step/declare.ts";
import { replaceParams, replacer } from "../shared/regex.ts";

/** Once the new lines are this long in all, the others wait for the next call. */
const LONGEST_OUTPUT = 1 << 20;

export const regexReplaceLine = rewriteStep({
  name: "regex_replace_line",
  summary: "Replace every match of a regular expression in each line.",
  details: "It works as Python's `re.sub` does, on the line without its line end. A line stays one record.",
  params: replaceParams(),
  examples: [{ params: { regex: "(\\w+):", repl_string: '"\\1":' }, input: "{id: 7}\n", output: ['{"id": 7}'] }],
  build(params, step) {
    const { regex, replace } = replacer(params, step);
    return (lines, limits) => {
      const safeLength = regex.safeLength(limits.regexMs, "anywhere");
      const safe = lines.every((line) => line.length <= safeLength);
      const results: (string | Error)[] = [];
      let length = 0;
      const isLast = (line: string): boolean => {
        length += line.length;
        return length > LONGEST_OUTPUT;
      };
      mapOneStretch(lines, (line) => replace(line, limits), safe ? undefined : limits.regexMs, results, isLast);
      return results.map((result) => (result instanceof Error ? explained(result) : result));
    };
  },
});
