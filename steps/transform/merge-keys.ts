import { sha52 } from "../../src/kernel/hashes.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { eventStep } from "../../src/step/declare.ts";
import { column } from "../../src/step/params.ts";

export const mergeKeys = eventStep({
  name: "merge_keys",
  summary: "Combine two key columns, of which an event has one, into one column of hashes.",
  details:
    "The hash is that of `anonymize`, except for its lowest bit. With both columns or neither, the result is null.",
  params: {
    column_1: column("A key whose hash gets its lowest bit set."),
    column_2: column("A key whose hash gets its lowest bit cleared."),
    output_column: column("The column to write."),
  },
  examples: [
    {
      params: { column_1: "user", column_2: "visitor", output_column: "key" },
      input: { user: "u1" },
      output: { user: "u1", key: 3481771430954869 },
    },
  ],
  build(params, step) {
    const odd = step.reads(params.column_1);
    const even = step.reads(params.column_2);
    const output = step.writes(params.output_column);
    return (row) => {
      const first = row.get(odd) ?? null;
      const second = row.get(even) ?? null;
      if ((first === null) === (second === null)) return row.set(output, null);
      const digest = sha52(textOf(first ?? second));
      row.set(output, digest - (digest % 2) + (first === null ? 0 : 1));
    };
  },
});
