import * as v from "valibot";
import { columnRef, described, nestedCondition } from "../../../src/step/params.ts";
import { ordering } from "./ordering.ts";

const FUNCTIONS = [
  ...(["count", "count_distinct", "sum", "mean", "variance", "stddev", "min", "max", "first", "last", "any"] as const),
  ...(["quantile", "array", "string", "bit_and", "bit_or", "bit_xor", "grouping"] as const),
];

const flag = v.optional(v.boolean());
const fraction = v.pipe(v.number(), v.minValue(0), v.maxValue(1, "a fraction is from 0 to 1, such as 0.95."));

export const aggregateEntry = v.strictObject({
  function: v.picklist(FUNCTIONS),
  column: v.optional(columnRef),
  output_column: v.optional(v.string()),
  filter: v.optional(nestedCondition("Only the events for which this holds count.")),
  explode: flag,
  distinct: flag,
  approximate: flag,
  population: flag,
  ordering: ordering(),
  by: v.optional(columnRef),
  keep_nulls: flag,
  fraction: v.optional(v.union([fraction, v.array(fraction)])),
  sorted: flag,
  separator: v.optional(v.string()),
  columns: v.optional(v.array(v.string())),
});

export type AggregateEntry = v.InferOutput<typeof aggregateEntry>;

const groupColumn = v.strictObject({ column: columnRef, output_column: v.optional(v.string()), explode: flag });

export const aggregateParams = {
  group_by: v.optional(
    described(
      v.array(v.union([columnRef, groupColumn])),
      "The columns whose values make a group. Each may be an object with `column`, and `output_column` or `explode`. " +
        "Default: all events are one group.",
    ),
  ),
  aggregates: v.optional(
    described(
      v.array(aggregateEntry),
      "What to compute for each group: objects with a [`function`](run-wide.md#functions), the `column` that it " +
        "reads, and optionally an `output_column` and a `filter`.",
    ),
  ),
  grouping_sets: v.optional(
    described(
      v.pipe(v.array(v.array(v.string())), v.minLength(1)),
      "Lists of the output names of `group_by`. The events are grouped once by each list, which gives subtotals.",
    ),
  ),
};

export type AggregateParams = v.InferOutput<v.ObjectSchema<typeof aggregateParams, undefined>>;
