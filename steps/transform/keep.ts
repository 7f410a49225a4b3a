import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { columns } from "../../src/step/params.ts";

export const keep = eventStep({
  name: "keep",
  summary: "Drop every column but these and the token.",
  params: { columns: columns("The columns to keep.") },
  examples: [{ params: { columns: ["user"] }, input: { user: "Sam", debug: 1 }, output: { user: "Sam" } }],
  build(params, step) {
    const kept = step.keepsOnly(params.columns);
    return withKernel(kernel.keep(kept), (row) => row.retain(kept));
  },
});
