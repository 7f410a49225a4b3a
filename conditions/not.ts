import { condition } from "../src/step/declare.ts";
import { nestedCondition } from "../src/step/params.ts";
import { negated } from "./shared/combine.ts";

export const not = condition({
  name: "not_",
  summary: "The condition does not hold.",
  params: { condition: nestedCondition("The condition.") },
  examples: [{ params: { condition: ["contains", { column: "error" }] }, input: { ok: true }, output: true }],
  build: (_params, step) => negated(step.condition(["condition"])),
});
