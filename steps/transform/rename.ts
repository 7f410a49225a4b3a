import { isSameColumn } from "../../src/lib/values/path.ts";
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
    {
      params: { column: ["context", "os"], new_name: ["device", "os"] },
      input: { context: { os: "ios", version: 17 } },
      output: { context: { version: 17 }, device: { os: "ios" } },
    },
  ],
  build(params, step) {
    const from = step.reads(params.column);
    const to = step.writes(params.new_name);
    if (!isSameColumn(params.column, params.new_name)) step.removes(params.column, params.new_name);
    return withKernel(kernel.move(from, to), (row) => void row.move(from, to));
  },
});
