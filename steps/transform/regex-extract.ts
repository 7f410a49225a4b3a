import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/regex.ts";
import { column } from "../../src/step/params.ts";
import { regexOperation } from "../../src/step/regex.ts";
import { extractor, extractParams, textReader, warnNoMatch } from "../shared/regex.ts";

export const regexExtract = eventStep({
  name: "regex_extract",
  summary: "Write the groups of a regular expression to columns.",
  details:
    "The regex must match the whole text; where it does not, there is a warning and no column is written. " +
    "A group that took no part in the match gives null. There must be as many output columns as groups.",
  params: { column: column("The column to read."), ...extractParams() },
  examples: [
    {
      params: { column: "app", regex: "(\\w+)/([\\d.]+)(-beta)?", output_columns: ["name", "version", "beta"] },
      input: { app: "shop/4.2" },
      output: { app: "shop/4.2", name: "shop", version: "4.2", beta: null },
    },
  ],
  build(params, step) {
    const input = step.reads(params.column);
    const { regex, outputs } = extractor(params, step);
    return regexOperation(step.handle, {
      inKernel: kernel.extract(input, regex, outputs),
      regex,
      reach: "anchored",
      read: textReader(step.handle, input),
      compute: (text) => regex.fullmatch(text),
      finish(row, match, text) {
        if (match === null) return warnNoMatch(step.handle, row, input, text);
        for (let at = 0; at < outputs.length; at++) row.set(outputs[at], match[at + 1] ?? null);
      },
    });
  },
});
