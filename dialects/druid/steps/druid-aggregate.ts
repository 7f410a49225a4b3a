import * as v from "valibot";
import { runWideStep } from "../../../src/step/declare.ts";
import { described } from "../../../src/step/params.ts";
import {
  type AggregateEntry,
  aggregateEntry,
  aggregateParams,
} from "../../../steps/run-wide/shared/aggregate-params.ts";
import type { StartAccumulator } from "../../../steps/run-wide/shared/aggregators/accumulator.ts";
import { buildAggregate } from "../../../steps/run-wide/shared/build-aggregate.ts";
import { lookups } from "../params.ts";

const fold = v.strictObject({
  initialValue: v.string(),
  fold: v.string(),
  accumulatorIdentifier: v.optional(v.string(), "__acc"),
  isNullUnlessAggregated: v.optional(v.boolean(), true),
  required: v.optional(v.array(v.string()), []),
});

const entry = v.strictObject({
  ...aggregateEntry.entries,
  function: v.union([aggregateEntry.entries.function, fold]),
});

export const druidAggregate = runWideStep({
  name: "druid_aggregate",
  summary: "Aggregate as `aggregate` does, with Druid's expression aggregators too.",
  details: `A \`function\` may be an object with the keys of Druid's \`expression\` aggregator: \`initialValue\`, \`fold\`, and
optionally \`accumulatorIdentifier\` and \`isNullUnlessAggregated\`. It needs an \`output_column\`. It skips an event in which a column
listed in \`required\` is null. It also skips one on which \`fold\` fails, with a warning.`,
  params: {
    ...aggregateParams,
    aggregates: described(v.array(entry), "What to compute for each group, as in `aggregate`."),
    lookups: lookups(),
  },
  examples: [
    {
      params: { aggregates: [{ function: { initialValue: "1", fold: "__acc * n" }, output_column: "product" }] },
      input: [{ n: 2 }, { n: 3 }, { n: 7 }],
      output: [{ product: 42 }],
    },
  ],
  async build(params, step) {
    const folds: StartAccumulator[] = [];
    const aggregates = params.aggregates.map(({ function: given, ...rest }, at): AggregateEntry => {
      if (typeof given === "string") return { ...rest, function: given };
      const { output_column, filter, ...others } = rest;
      if (output_column === undefined) step.problem(["aggregates", at], 'a fold needs an "output_column".');
      for (const key of Object.keys(others)) step.problem(["aggregates", at, key], `a fold takes no "${key}".`);
      return { function: "count", output_column, filter };
    });
    // The columns are declared at once, and the folds are not needed until a run starts.
    const work = buildAggregate({ ...params, aggregates }, step, (_, at) =>
      typeof params.aggregates[at].function === "string" ? undefined : (run) => folds[at](run),
    );
    const { buildFold } = await import("../runtime/fold.ts");
    for (const [at, { function: given }] of params.aggregates.entries())
      if (typeof given !== "string") folds[at] = buildFold(given, ["aggregates", at, "function"], params.lookups, step);
    return work;
  },
});
