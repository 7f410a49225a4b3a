import { fromPlain } from "../../src/lib/values/plain.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { anyValue, column } from "../../src/step/params.ts";

export const addLabel = eventStep({
  name: "add_label",
  summary: "Set a column to the same value in every event.",
  params: { column: column("The column to write."), label: anyValue("The value: text, or any other JSON value.") },
  examples: [
    {
      params: { column: "category", label: "electronics" },
      input: { amt: 1 },
      output: { amt: 1, category: "electronics" },
    },
  ],
  build(params, step) {
    const output = step.writes(params.column);
    const label = fromPlain(params.label);
    return withKernel(kernel.set(output, label), (row) => row.set(output, label));
  },
});
