import type { ConvertedStep } from "../../conversion.ts";
import { BUCKET, SELECTED } from "../runtime/result-columns.ts";
import type { Spec } from "../runtime/spec.ts";
import type { Aggregation } from "./aggregation.ts";
import { wholeNumber } from "./aggregators.ts";
import { quoteName } from "./expression-text.ts";
import { Outputs } from "./outputs.ts";
import { EXTENT, type Query, type QueryPlan } from "./query.ts";

/** Druid writes this for "no limit". */
const UNLIMITED = 2 ** 31 - 1;

export function convertTimeseries(query: Query): QueryPlan {
  const { spec, context } = query;
  const outputs = new Outputs(spec, query.table, []);
  const { aggregation } = outputs;
  const skipEmptyBuckets = context.at("skipEmptyBuckets").flag();
  const descending = spec.at("descending").flag();
  const limit = wholeNumber(spec.at("limit"), 0) || UNLIMITED;
  const grandTotal = context.at("grandTotal").flag();
  // Druid totals only the buckets that it returns, and which those are is known only at the end.
  const totalsAfter = grandTotal && limit < UNLIMITED;
  const totalsBeside = grandTotal && !totalsAfter;

  const columns = [query.bucketColumn, ...(totalsBeside ? [{ name: SELECTED, expression: "1" }] : [])];
  const preparing = aggregation.preparing(columns);
  const grouping = totalsBeside
    ? { group_by: [SELECTED, BUCKET], grouping_sets: [[SELECTED, BUCKET], [SELECTED]] }
    : { group_by: [BUCKET] };
  const needsExtent = query.granularity === "all" || !skipEmptyBuckets;
  const buckets = {
    ...query.bucketParams,
    empty: aggregation.empty,
    ...(skipEmptyBuckets && { skipEmptyBuckets }),
    ...(descending && { descending }),
    ...(limit < UNLIMITED && { limit }),
    ...(totalsBeside && { grandTotal }),
  };
  const timeField = context.at("timestampResultField").optional?.text();
  const copies = timeField ? [{ name: timeField, expression: BUCKET }] : [];
  return {
    steps: [
      ...(needsExtent ? query.keepingTimes(preparing, aggregation.blanking(columns)) : query.filtering(preparing)),
      aggregation.aggregating(grouping, needsExtent ? EXTENT : []),
      ["druid_buckets", buckets],
      ...(totalsAfter ? [addingTotal(aggregation, context.at("grandTotal"))] : []),
      ...outputs.finishing([...copies, ...(totalsAfter ? zeroCounts(aggregation) : [])]),
    ],
    shape: {
      queryType: "timeseries",
      columns: [...copies.map(({ name }) => name), ...outputs.names],
      ...query.timeZone,
    },
  };
}

const TOTALS: Record<string, string> = { count: "sum", sum: "sum", min: "min", max: "max" };

/** The total of a count is a sum, which is null over no buckets. */
const zeroCounts = ({ metrics }: Aggregation) =>
  metrics.filter(({ empty }) => empty === 0).map(({ name }) => ({ name, expression: `nvl(${quoteName(name)}, 0)` }));

function addingTotal({ metrics }: Aggregation, place: Spec): ConvertedStep {
  const aggregates = metrics.map(({ name, params }) => ({
    function:
      TOTALS[`${params.function}`] ??
      place.fail('beside "limit", a grand total is supported only for counts, sums, minima and maxima'),
    column: name,
    output_column: name,
  }));
  return ["aggregate", { group_by: [BUCKET], grouping_sets: [[BUCKET], []], aggregates }];
}
