import { eventStep } from "../../src/step/declare.ts";
import { converting } from "../../src/step/kernel/conversions.ts";
import * as kernel from "../../src/step/kernel/regex.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { regexOperation } from "../../src/step/regex.ts";
import { inputAndOutput } from "../shared/map-text.ts";
import { replaceParams, replacer, replacingEach, textReader } from "../shared/regex.ts";

export const regexReplace = eventStep({
  name: "regex_replace",
  summary: "Replace every match of a regular expression in a column's text.",
  details: "It works as Python's `re.sub` does. Text with no match is written as it is, without a warning.",
  params: { column: column("The column to read."), ...replaceParams(), output_column: outputColumn() },
  examples: [
    {
      params: { column: "path", regex: "/(users|orders)/\\d+", repl_string: "/\\1/:id" },
      input: { path: "/users/17/orders/4402" },
      output: { path: "/users/:id/orders/:id" },
    },
  ],
  build(params, step) {
    const [input, output] = inputAndOutput(params, step);
    const { regex, template, replace } = replacer(params, step);
    const inKernel = converting(input, kernel.replace(regex, template), output);
    if (input.isPath && input === output)
      return replacingEach(step.handle, input, "text", { regex, replace, inKernel });
    return regexOperation(step.handle, {
      inKernel,
      regex,
      reach: "anywhere",
      grows: true,
      read: textReader(step.handle, input),
      compute: replace,
      finish: (row, text) => row.set(output, text),
    });
  },
});
