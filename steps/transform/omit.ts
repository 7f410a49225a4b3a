import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import { columns } from "../../src/step/params.ts";
import { NearMisses } from "../shared/near-misses.ts";

export const omit = eventStep({
  name: "omit",
  summary: "Drop some columns.",
  details:
    "It is the one step that can drop the token. Dedupe still works. A column that an event lacks is " +
    "ignored, but a [near miss](guarantees.md#near-misses), such as a misspelling or a dotted name for a path, gives a warning.",
  params: { columns: columns("The columns to drop.") },
  examples: [
    { params: { columns: ["debug"] }, input: { user: "Sam", debug: 1 }, output: { user: "Sam" } },
    {
      params: { columns: [["to", "*", "email"]] },
      input: { to: [{ id: 1, email: "a@example.com" }] },
      output: { to: [{ id: 1 }] },
    },
  ],
  build(params, step) {
    const dropped = step.omits(params.columns);
    const nearMisses = new NearMisses(step, params.columns, "stays in the event");
    return withKernel(kernel.omit(dropped, nearMisses.suspects), (row) => {
      nearMisses.inspect(row);
      row.omit(dropped);
    });
  },
});
