import { preview } from "../../src/lib/values/text.ts";
import type { Column } from "../../src/row/names.ts";
import { loadLineStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/regex.ts";
import { text } from "../../src/step/params.ts";
import { regexOperation, regexParam } from "../../src/step/regex.ts";
import { cautionOfEatenEscapes } from "../../src/step/regex-cautions.ts";

export const regexLoad = loadLineStep({
  name: "regex_load",
  summary: "Read each line of a text log as an event, with a column for each named group of a regular expression.",
  details:
    "The regex must match the whole line, so that no text is lost unnoticed; end it with `.*` to ignore the rest. " +
    "A line that does not match is rejected. Values are text, or null for a group that took no part.",
  params: { regex: text("A Python regular expression with named groups, written `(?P<name>…)`.") },
  examples: [
    {
      params: { regex: "(?P<time>\\S+) \\[(?P<level>\\w+)\\] (?P<message>.*)" },
      input: "09:15:02 [warn] disk is 91% full\n",
      output: { time: "09:15:02", level: "warn", message: "disk is 91% full" },
    },
  ],
  build(params, step) {
    const regex = regexParam("regex", params.regex);
    cautionOfEatenEscapes(step, "regex", params.regex);
    const groups = Array.from(regex.groupNames, ([name, index]) => ({ output: step.writes(name), index }));
    if (groups.length === 0) step.problem(["regex"], "the regex has no named group; write (?P<name>…) for each column");
    const outputs = new Array<Column | undefined>(regex.groupCount).fill(undefined);
    for (const { output, index } of groups) outputs[index - 1] = output;
    return regexOperation(step.handle, {
      inKernel: kernel.extract(undefined, regex, outputs),
      regex,
      reach: "anchored",
      read: (row) => row.recordText(),
      compute: (line) => regex.fullmatch(line),
      finish(row, match, line) {
        if (match === null)
          step.handle.reject(row, "no_match", `the regex does not match the whole line: ${preview(line)}`);
        else for (const { output, index } of groups) row.set(output, match[index] ?? null);
      },
    });
  },
});
