import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { regexOperation } from "../../src/step/regex.ts";
import { inputAndOutput } from "../shared/map-text.ts";
import { replaceInItems, replaceParams, replacer, replacingEach, textsReader } from "../shared/regex.ts";

export const regexArrayReplace = eventStep({
  name: "regex_array_replace",
  summary: "Replace every match of a regular expression in each item of an array.",
  details: "An item that is not text stays as it is, and so does a value that is not an array. Both give a warning.",
  params: { column: column("The column that holds the array."), ...replaceParams(), output_column: outputColumn() },
  examples: [
    {
      params: { column: "skus", regex: "-\\d+$", repl_string: "" },
      input: { skus: ["hat-58", "shoe-42"] },
      output: { skus: ["hat", "shoe"] },
    },
  ],
  build(params, step) {
    const [input, output] = inputAndOutput(params, step);
    const { regex, replace } = replacer(params, step);
    if (input.isPath && input === output) return replacingEach(step.handle, input, "an array", { regex, replace });
    return regexOperation(step.handle, {
      regex,
      reach: "anywhere",
      arrays: true,
      grows: true,
      read: textsReader(step.handle, input),
      compute: (items, limits) => replaceInItems(items, replace, limits),
      finish: (row, items) => row.set(output, items),
    });
  },
});
