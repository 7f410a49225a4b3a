import * as v from "valibot";
import { messageOf } from "../../../src/lib/errors.ts";
import type { Regex } from "../../../src/lib/regex/regex.ts";
import { preview } from "../../../src/lib/values/text.ts";
import { ParamError } from "../../../src/step/builder.ts";
import { loadLineStep } from "../../../src/step/declare.ts";
import { names, text } from "../../../src/step/params.ts";
import { regexOperation } from "../../../src/step/regex.ts";

export const druidRegexLoad = loadLineStep({
  name: "druid_regex_load",
  summary: "Load each line as the groups of a Java regex, as Druid's regex input format does.",
  details: "The regex must match the whole line, or the line is rejected. A group that took no part gives null.",
  params: {
    pattern: text("A Java regex."),
    columns: v.optional(names("A name for each group. Groups without one are `column_1`, `column_2` and so on."), []),
  },
  examples: [
    {
      params: { pattern: "(\\w+) took (\\d+)ms", columns: ["job"] },
      input: "backup took 250ms\n",
      output: { job: "backup", column_2: "250" },
    },
  ],
  async build({ pattern, columns }, step) {
    step.writesUnknown("column_");
    const named = columns.map((name) => step.writes(name));
    const { compileJavaRegex } = await import("../../../src/lib/regex/java.ts");
    let regex: Regex;
    try {
      regex = compileJavaRegex(pattern);
    } catch (error) {
      throw new ParamError(["pattern"], messageOf(error));
    }
    const outputs = Array.from({ length: regex.groupCount }, (_, at) => named[at] ?? step.writes(`column_${at + 1}`));
    return regexOperation(step.handle, {
      regex,
      reach: "anchored",
      read: (row) => row.recordText(),
      compute: (line) => regex.fullmatch(line),
      finish(row, groups, line) {
        if (!groups)
          return step.handle.reject(row, "no_match", `the pattern does not match the line ${preview(line)} as a whole`);
        for (const [at, output] of outputs.entries()) row.set(output, groups[at + 1] ?? null);
      },
    });
  },
});
