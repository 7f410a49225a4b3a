import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { columns } from "../../src/step/params.ts";
import { NearMisses } from "../shared/near-misses.ts";

export const omit = eventStep({
  name: "omit",
  summary: "Drop some columns.",
  details:
    "It is the one step that can drop the token. Dedupe works all the same. A column that an event lacks is passed " +
    "over, but a [near miss](guarantees.md#near-misses), such as a misspelling or a path into an object, earns a warning.",
  params: { columns: columns("The columns to drop.") },
  examples: [{ params: { columns: ["debug"] }, input: { user: "Sam", debug: 1 }, output: { user: "Sam" } }],
  build(params, step) {
    const dropped = params.columns.map((name) => step.removes(name));
    const nearMisses = new NearMisses(step, params.columns, "stays in the event");
    return withKernel(kernel.omit(dropped, nearMisses.suspects), (row) => {
      nearMisses.inspect(row);
      for (const column of dropped) row.delete(column);
    });
  },
});
