import type { ConvertedStep } from "../../conversion.ts";
import { BUCKET, DAWN } from "../runtime/result-columns.ts";
import type { Spec } from "../runtime/spec.ts";
import { listOf, quoteName } from "./expression-text.ts";
import { convertHaving } from "./having.ts";
import { readLimitSpec } from "./limit-spec.ts";
import { Outputs } from "./outputs.ts";
import { limiting, type Query, type QueryPlan, sorting } from "./query.ts";

export function convertGroupBy(query: Query): QueryPlan {
  const { spec, context, session } = query;
  if (context.at("timestampResultField").present)
    context.at("timestampResultField").fail('"timestampResultField" is not supported in a groupBy query');
  const listed = spec.at("dimensions").optional?.items() ?? [];
  const dimensions = listed.flatMap((item) => item.attempt(() => query.table.dimension(item)) ?? []);
  // The other parts would each report a faulty dimension again, as an unknown name.
  if (dimensions.length < listed.length) session.findings.throwProblems();
  const outputs = new Outputs(spec, query.table, dimensions);
  if (outputs.names.includes("__time")) spec.fail('a result of a groupBy query cannot be named "__time"');
  const having = spec.at("having").optional?.attempt((part) => convertHaving(part, outputs));
  const limitSpec = spec.at("limitSpec").optional?.attempt((part) => readLimitSpec(part, outputs)) ?? { keys: [] };
  const sets = spec.at("subtotalsSpec").optional?.attempt((list) => readSubtotals(list, outputs)) ?? [];

  const time = query.granularity === "all" ? [] : [BUCKET];
  const names = dimensions.map(({ outputName }) => outputName);
  const set = sets.length > 1 && names.length > 0 ? [setNumber(sets, names, outputs, spec)] : [];
  const dimensionsFirst = context.at("sortByDimsFirst").flag();
  // Druid's limitSpec sorts stably, so its ties stay in the order that the rows have without it.
  const usual = [...set, ...(dimensionsFirst ? [...names, ...time] : [...time, ...names])];
  const asked = dimensionsFirst ? [...limitSpec.keys, ...time] : [...time, ...limitSpec.keys];
  const order = limitSpec.keys.length > 0 ? [...new Set([...asked, ...usual])] : usual;

  const { columns, keys } = query.grouping(dimensions);
  const grouping = {
    group_by: [...time, ...keys],
    ...(sets.length > 0 && { grouping_sets: sets.map((one) => [...time, ...one]) }),
  };
  // Druid adds its subtotals up from the full groups, so a row counts for each of its values even where they are left out.
  const spreading = keys
    .filter(({ explode, output_column }) => explode && sets.some((one) => !one.includes(output_column)))
    .flatMap(({ column }): ConvertedStep[] => [
      ...session.computing([{ name: column, expression: listOf(quoteName(column)) }]),
      ["explode", { column, repeat_raw: false }],
    ]);
  const start = query.intervals[0]?.[0] ?? 0;
  const stamps = [
    ...(time.length > 0 ? [] : [{ name: BUCKET, expression: `${Number.isFinite(start) ? start : DAWN}` }]),
    ...(having ? [{ name: "__time", expression: BUCKET }] : []),
  ];
  const condition = ["druid_filter", { filter: having, ...session.lookupsParam }];
  return {
    steps: [
      ...query.filtering(outputs.aggregation.preparing([...(time.length > 0 ? [query.bucketColumn] : []), ...columns])),
      ...spreading,
      outputs.aggregation.aggregating(grouping),
      ...outputs.finishing(stamps),
      ...(having ? [["filter", { condition }] as ConvertedStep] : []),
      ...sorting(order),
      ...limiting(limitSpec.limit, limitSpec.offset),
    ],
    shape: { queryType: "groupBy", columns: outputs.names, ...query.timeZone },
  };
}

function readSubtotals(list: Spec, outputs: Outputs): string[][] {
  const dimension = (name: Spec) =>
    outputs.isDimension(name.text()) ? name.text() : name.fail(`"${name.text()}" is not a dimension's outputName`);
  return list.items().map((set) => set.items().map(dimension));
}

/** A column that holds the place of each row's subtotal in the list. */
function setNumber(sets: string[][], names: string[], outputs: Outputs, spec: Spec): string {
  const mask = outputs.aggregation.helper({ spec }, { function: "grouping", columns: names });
  const maskOf = (set: string[]) => names.reduce((bits, name) => bits * 2 + +!set.includes(name), 0);
  const cases = sets.map((set, at) => `${maskOf(set)}, ${at}`);
  return outputs.compute({ expression: `case_simple(${quoteName(mask)}, ${cases.join(", ")})` });
}
