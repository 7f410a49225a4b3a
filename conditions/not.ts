import { condition } from "../src/step/declare.ts";
import { nestedCondition } from "../src/step/params.ts";

export const not = condition({
  name: "not_",
  summary: "The condition does not hold.",
  params: { condition: nestedCondition("The condition.") },
  examples: [{ params: { condition: ["contains", { column: "error" }] }, input: { ok: true }, output: true }],
  build(_params, step) {
    const test = step.condition(["condition"]);
    if (typeof test === "function") return (row) => !test(row);
    return { batch: async (rows) => (await test.batch(rows)).map((holds) => !holds) };
  },
});
