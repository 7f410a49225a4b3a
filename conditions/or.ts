import { condition } from "../src/step/declare.ts";
import { conditionList } from "../src/step/params.ts";
import { firstDecisive } from "./shared/combine.ts";

export const or = condition({
  name: "or_",
  summary: "One of the conditions holds.",
  details: "It stops at the first that does.",
  params: { conditions: conditionList("The conditions.") },
  examples: [
    {
      params: {
        conditions: [
          ["lt", { column: "n", value: 1 }],
          ["gt", { column: "n", value: 5 }],
        ],
      },
      input: { n: 3 },
      output: false,
    },
  ],
  build: (params, step) => firstDecisive(params.conditions.length, true, step),
});
