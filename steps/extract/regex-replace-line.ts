import { rewriteStep } from "../../src/config/declare.ts";
import { timedEach } from "../../src/regex/guard.ts";
import { replaceParams, replacer } from "../shared/regex.ts";

export const regexReplaceLine = rewriteStep({
  name: "regex_replace_line",
  summary: "Replace every match of a regular expression in each line.",
  details: "It works as Python's `re.sub` does, on the line without its line end. A line stays one record.",
  params: replaceParams(),
  examples: [{ params: { regex: "(\\w+):", repl_string: '"\\1":' }, input: "{id: 7}\n", output: ['{"id": 7}'] }],
  build(params, step) {
    const { regex, replace } = replacer(params, step);
    return (lines, { limits }) => {
      const safeLength = regex.safeLength(limits.regexMs, "anywhere");
      const safe = lines.every((line) => line.length <= safeLength);
      return safe ? lines.map(replace) : timedEach(lines, replace, limits.regexMs);
    };
  },
});
