import { condition } from "../src/step/declare.ts";
import { conditionList } from "../src/step/params.ts";
import { firstDecisive } from "./shared/combine.ts";

export const and = condition({
  name: "and_",
  summary: "All of the conditions hold.",
  details: "It stops at the first that does not.",
  params: { conditions: conditionList("The conditions.") },
  examples: [
    {
      params: {
        conditions: [
          ["gt", { column: "n", value: 1 }],
          ["lt", { column: "n", value: 5 }],
        ],
      },
      input: { n: 3 },
      output: true,
    },
  ],
  build: (params, step) => firstDecisive(params.conditions.length, false, step),
});
