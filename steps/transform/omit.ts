import { eventStep } from "../../src/config/declare.ts";
import { columns } from "../../src/config/params.ts";

export const omit = eventStep({
  name: "omit",
  summary: "Drop some columns.",
  details: "It is the one step that can drop the token. Dedupe works all the same.",
  params: { columns: columns("The columns to drop.") },
  examples: [{ params: { columns: ["debug"] }, input: { user: "Sam", debug: 1 }, output: { user: "Sam" } }],
  build(params, step) {
    const dropped = params.columns.map((name) => step.removes(name));
    return (row) => {
      for (const column of dropped) row.delete(column);
    };
  },
});
