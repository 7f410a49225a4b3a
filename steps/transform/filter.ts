import { eventStep } from "../../src/step/declare.ts";
import { nestedCondition } from "../../src/step/params.ts";

export const filter = eventStep({
  name: "filter",
  summary: "Keep the events for which a condition holds.",
  details: "The others count as filtered. They are not remembered for dedupe, so they hide no later event.",
  params: { condition: nestedCondition("The condition that an event must meet.") },
  examples: [
    {
      params: { condition: ["gte", { column: "status", value: 400 }] },
      input: { status: 404 },
      output: { status: 404 },
    },
    { params: { condition: ["gte", { column: "status", value: 400 }] }, input: { status: 200 }, output: [] },
  ],
  build(_params, step) {
    const test = step.condition(["condition"]);
    if (typeof test === "function") {
      return (row) => {
        if (!test(row)) step.handle.drop(row);
      };
    }
    return {
      async batch(rows) {
        const holds = await test.batch(rows);
        for (const [index, row] of rows.entries()) if (!holds[index]) step.handle.drop(row);
      },
    };
  },
});
