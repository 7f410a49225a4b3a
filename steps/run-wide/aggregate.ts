import { runWideStep } from "../../src/step/declare.ts";
import { aggregateParams } from "./shared/aggregate-params.ts";
import { buildAggregate } from "./shared/build-aggregate.ts";

export const aggregate = runWideStep({
  name: "aggregate",
  summary: "Replace the run's events by one for each group, with its counts, sums and other aggregates.",
  details:
    "A result has the group's columns and its aggregates, and no token. Groups come in the order of their first " +
    "events, once the input has ended. Memory grows with the groups, not the events. [Grouping](run-wide.md#aggregate) " +
    "lists the functions.",
  params: aggregateParams,
  examples: [
    {
      params: {
        group_by: ["city"],
        aggregates: [
          { function: "count" },
          { function: "sum", column: "price", output_column: "revenue" },
          { function: "count", output_column: "large", filter: ["gt", { column: "price", value: 10 }] },
        ],
      },
      input: [
        { city: "Pune", price: 12 },
        { city: "Lagos", price: 3 },
        { city: "Pune", price: 5 },
      ],
      output: [
        { city: "Pune", count: 2, revenue: 17, large: 1 },
        { city: "Lagos", count: 1, revenue: 3, large: 0 },
      ],
    },
  ],
  build: (params, step) => buildAggregate(params, step),
});
