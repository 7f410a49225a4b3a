import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/columns.ts";
import { branching, kernelTestOf, withKernel } from "../../src/step/kernel/form.ts";
import type { Operation } from "../../src/step/operation.ts";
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
    const inKernel = branching(kernelTestOf(test), kernel.doNothing, kernel.drop(step.handle));
    if (typeof test === "function") {
      return withKernel(inKernel, (row) => {
        if (!test(row)) step.handle.drop(row);
      });
    }
    return withKernel<Operation>(inKernel, {
      async batch(rows) {
        const holds = await test.batch(rows);
        for (const [index, row] of rows.entries()) if (!holds[index]) step.handle.drop(row);
      },
    });
  },
});
