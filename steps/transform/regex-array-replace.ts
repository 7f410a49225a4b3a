import { checkTextLength } from "../../src/lib/values/weight.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { regexOperation } from "../../src/step/regex.ts";
import { replaceParams, replacer, textsReader } from "../shared/regex.ts";

export const regexArrayReplace = eventStep({
  name: "regex_array_replace",
  summary: "Replace every match of a regular expression in each item of an array.",
  details: "An item that is not text stays as it is, and so does a value that is not an array. Both earn a warning.",
  params: { column: column("The column that holds the array."), ...replaceParams(), output_column: outputColumn() },
  examples: [
    {
      params: { column: "skus", regex: "-\\d+$", repl_string: "" },
      input: { skus: ["hat-58", "shoe-42"] },
      output: { skus: ["hat", "shoe"] },
    },
  ],
  build(params, step) {
    const read = textsReader(step.handle, step.reads(params.column));
    const output = step.writes(params.output_column ?? params.column);
    const { regex, replace } = replacer(params, step);
    return regexOperation(step.handle, {
      regex,
      reach: "anywhere",
      arrays: true,
      grows: true,
      read,
      compute(items, limits) {
        let length = 0;
        return items.map((item) => {
          if (typeof item !== "string") return item;
          const text = replace(item, limits);
          length += text.length;
          checkTextLength(length, limits);
          return text;
        });
      },
      finish: (row, items) => row.set(output, items),
    });
  },
});
