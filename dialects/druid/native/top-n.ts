import type { ConvertedStep } from "../../conversion.ts";
import { BUCKET } from "../runtime/result-columns.ts";
import type { Spec } from "../runtime/spec.ts";
import { wholeNumber } from "./aggregators.ts";
import { quoteName } from "./expression-text.ts";
import { readOrdering } from "./limit-spec.ts";
import { Outputs, type SortKey } from "./outputs.ts";
import { EXTENT, type Query, type QueryPlan, sorting } from "./query.ts";

export function convertTopN(query: Query): QueryPlan {
  const { spec } = query;
  const dimension = query.table.dimension(spec.at("dimension"));
  const outputs = new Outputs(spec, query.table, [dimension]);
  const { aggregation } = outputs;
  const ranking = spec.at("metric").attempt((metric) => readRanking(metric, outputs, false));
  const threshold = spec.at("threshold");
  const count = wholeNumber(threshold, 1) ?? threshold.number();

  const { columns, keys } = query.grouping([dimension]);
  // A row that a filtered dimension leaves without values counts for no group, where groupBy has it under null.
  const lengthIs = (test: string) => [
    "expression",
    { expression: `array_length(${quoteName(columns[0].name)}) ${test}` },
  ];
  const blanking = aggregation.blanking([query.bucketColumn, ...columns]);
  const passingOver: ConvertedStep =
    query.granularity === "all"
      ? ["if_then_otherwise", { condition: lengthIs("== 0"), then: blanking }]
      : ["filter", { condition: lengthIs("> 0") }];
  const preparing = [
    ...aggregation.preparing([query.bucketColumn, ...columns]),
    ...(dimension.isFiltered ? [passingOver] : []),
  ];
  const grouping = { group_by: [BUCKET, ...keys] };
  const aggregating: ConvertedStep[] =
    query.granularity === "all"
      ? [
          ...query.keepingTimes(preparing, blanking),
          aggregation.aggregating(grouping, EXTENT),
          ["druid_buckets", { ...query.bucketParams, skipEmptyBuckets: true }],
        ]
      : [...query.filtering(preparing), aggregation.aggregating(grouping)];
  return {
    steps: [
      ...aggregating,
      ...(ranking?.filter
        ? [["filter", { condition: ["druid_filter", { filter: ranking.filter }] }] as ConvertedStep]
        : []),
      ...outputs.finishing(),
      ...sorting([BUCKET, ...(ranking?.keys ?? []), dimension.outputName]),
      ["limit", { count, per: [BUCKET] }],
    ],
    shape: { queryType: "topN", columns: outputs.names, ...query.timeZone },
  };
}

interface Ranking {
  keys: SortKey[];
  /** Keeps the values that come after `previousStop`. */
  filter?: unknown;
}

const METRIC_SPECS = {
  numeric: "numeric",
  inverted: "inverted",
  dimension: "dimension",
  lexicographic: "lexicographic",
  alphaNumeric: "alphanumeric",
  LegacyTopNMetricSpec: "numeric",
};

/** Inverting does not move nulls: a null metric stays last, and a null dimension first. */
function readRanking(spec: Spec, outputs: Outputs, isInverted: boolean): Ranking {
  const isName = typeof spec.value === "string";
  if (!isName) spec.object();
  const type = (!isName && spec.at("type").optional?.choice(METRIC_SPECS, "metric spec")) || "numeric";
  if (type === "inverted") return readRanking(spec.at("metric"), outputs, !isInverted);
  if (type === "numeric") {
    const metric = isName ? spec : spec.at("metric");
    if (outputs.isDimension(metric.text()))
      metric.fail(`"${metric.text()}" is the dimension; to order by it, give { "type": "dimension" }`);
    return { keys: outputs.metricKeys(metric, { descending: !isInverted, nulls: "last" }) };
  }
  const column = outputs.dimensions[0].outputName;
  const ordering = type === "dimension" ? readOrdering(spec.at("ordering")) : type;
  const keys: SortKey[] = [{ column, ordering, descending: isInverted, nulls: "first" }];
  const stop = spec.at("previousStop").optional?.text();
  if (stop === undefined) return { keys };
  const bound = isInverted ? { upper: stop, upperStrict: true } : { lower: stop, lowerStrict: true };
  const fields = [
    { type: "not", field: { type: "null", column } },
    { type: "bound", dimension: column, ordering, ...bound },
  ];
  return { keys, filter: { type: "and", fields } };
}
