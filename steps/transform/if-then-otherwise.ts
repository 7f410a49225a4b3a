import * as v from "valibot";
import { eventStep } from "../../src/step/declare.ts";
import { nestedCondition, stepList } from "../../src/step/params.ts";

export const ifThenOtherwise = eventStep({
  name: "if_then_otherwise",
  summary: "Run one list of steps on the events that meet a condition, and another on the rest.",
  details: "Any event step can be in a branch, this one included.",
  params: {
    condition: nestedCondition("The condition."),
    then: stepList("The steps for an event that meets it."),
    otherwise: v.optional(stepList("The steps for an event that does not.")),
  },
  examples: [
    {
      params: {
        condition: ["starts", { column: "path", prefix: "/pay/" }],
        then: [["add_label", { column: "page", label: "pay" }]],
      },
      input: { path: "/pay/card" },
      output: { path: "/pay/card", page: "pay" },
    },
  ],
  build: (params, step) => step.branch(step.condition(["condition"]), ["then"], params.otherwise && ["otherwise"]),
});
