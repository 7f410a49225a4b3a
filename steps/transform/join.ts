import * as v from "valibot";
import { textOf } from "../../src/lib/values/text.ts";
import { concatenate } from "../../src/lib/values/weight.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { column, columns, text } from "../../src/step/params.ts";

export const join = eventStep({
  name: "join",
  summary: "Join the texts of several columns.",
  details: "Missing and null columns are skipped; when all are, the result is the empty string.",
  params: {
    columns: columns("The columns to join, in order."),
    output_column: column("The column to write."),
    separator: v.optional(text("The text between them. Defaults to none.")),
  },
  examples: [
    {
      params: { columns: ["first", "middle", "last"], output_column: "name", separator: " " },
      input: { first: "Sam", middle: null, last: "Ryan" },
      output: { first: "Sam", middle: null, last: "Ryan", name: "Sam Ryan" },
    },
  ],
  build(params, step) {
    const inputs = params.columns.map((name) => step.reads(name));
    const output = step.writes(params.output_column);
    const separator = params.separator ?? "";
    return withKernel(kernel.join(inputs, separator, output), (row) => {
      const { limits } = row.origin;
      let joined: string | undefined;
      for (const input of inputs) {
        const value = row.get(input);
        if (value === undefined || value === null) continue;
        const text = textOf(value);
        joined = joined === undefined ? text : concatenate(concatenate(joined, separator, limits), text, limits);
      }
      row.set(output, joined ?? "");
    });
  },
});
