import { eventStep } from "../../src/step/declare.ts";
import { column } from "../../src/step/params.ts";
import { regexOperation } from "../../src/step/regex.ts";
import { extractor, extractParams, textsReader, warnNoMatch } from "../shared/regex.ts";

export const regexArrayExtract = eventStep({
  name: "regex_array_extract",
  summary: "Match each item of an array against a regular expression, and write an array for each group.",
  details:
    "The regex must match the whole item. The new arrays line up with the input: an item that does not match or is " +
    "not text gives null and a warning, and a null item or a group that took no part gives null.",
  params: { column: column("The column that holds the array."), ...extractParams() },
  examples: [
    {
      params: { column: "skus", regex: "([a-z]+)-(\\d+)", output_columns: ["kinds", "sizes"] },
      input: { skus: ["hat-58", "shoe-42"] },
      output: { skus: ["hat-58", "shoe-42"], kinds: ["hat", "shoe"], sizes: ["58", "42"] },
    },
  ],
  build(params, step) {
    const input = step.reads(params.column);
    const { regex, outputs } = extractor(params, step);
    return regexOperation(step.handle, {
      regex,
      reach: "anchored",
      arrays: true,
      read: textsReader(step.handle, input),
      compute: (items) => items.map((item) => (typeof item === "string" ? regex.fullmatch(item) : undefined)),
      finish(row, matches, items) {
        const missed = matches.indexOf(null);
        if (missed >= 0) warnNoMatch(step.handle, row, input, items[missed]);
        for (const [at, output] of outputs.entries()) {
          const texts = matches.map((match) => match?.[at + 1] ?? null);
          row.set(output, texts);
        }
      },
    });
  },
});
