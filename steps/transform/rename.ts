import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { column } from "../../src/step/params.ts";

export const rename = eventStep({
  name: "rename",
  summary: "Give a column a new name.",
  params: {
    column: column("The column to rename."),
    new_name: column("Its new name. A column of that name is replaced."),
  },
  examples: [
    { params: { column: "blah", new_name: "event_type" }, input: { blah: "click" }, output: { event_type: "click" } },
  ],
  build(params, step) {
    const from = step.reads(params.column);
    const to = step.writes(params.new_name);
    if (params.column !== params.new_name) step.removes(params.column, params.new_name);
    return withKernel(kernel.move(from, to), (row) => row.move(from, to));
  },
});
