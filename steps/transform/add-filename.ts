import { EventmillError } from "../../src/lib/errors.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { column } from "../../src/step/params.ts";

export const addFilename = eventStep({
  name: "add_filename",
  summary: "Set a column to the name of the event's source.",
  details:
    "The name is a path as it was given, an object's key, or the `filename` option. A source without one ends the run.",
  params: { column: column("The column to write.") },
  examples: [
    {
      params: { column: "file" },
      options: { filename: "in.json" },
      input: { amt: 1 },
      output: { amt: 1, file: "in.json" },
    },
  ],
  build(params, step) {
    const output = step.writes(params.column);
    return withKernel(
      kernel.setFromSource(output, ({ name }) => name),
      (row) => {
        const { name } = row.origin;
        if (name === undefined) {
          throw new EventmillError(
            "no_filename",
            "add_filename needs a name, and the input has none. Pass the filename option, or read a file (-i).",
          );
        }
        row.set(output, name);
      },
    );
  },
});
