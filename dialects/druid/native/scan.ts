import type { ConvertedStep } from "../../conversion.ts";
import type { Spec } from "../runtime/spec.ts";
import { wholeNumber } from "./aggregators.ts";
import type { SortKey } from "./outputs.ts";
import { limiting, type Query, type QueryPlan, sorting } from "./query.ts";

const ORDERS = { ascending: "ascending", descending: "descending", none: "none" };

export function convertScan(query: Query): QueryPlan {
  const { spec, table, session } = query;
  spec.ignore("columnTypes");
  if (spec.at("legacy").flag()) spec.at("legacy").fail("the legacy form of a scan query is not supported");
  if (query.granularity !== "all") spec.at("granularity").fail('a scan query takes only the granularity "all"');
  const listed = spec.at("columns").optional?.texts() ?? [];
  const columns = listed.length > 0 ? [...new Set(listed)] : undefined;
  const by = readOrder(spec);
  for (const name of [...(columns ?? table.virtualNames), ...by.map(({ column }) => column)]) table.need(name);

  const multiValue = (columns ?? [...query.multiValue, ...table.virtualNames]).filter(
    (name) => table.field(name).shape === "multi",
  );
  const format = spec.at("resultFormat").optional?.choice({ list: "list", compactedList: "compactedList" }, "format");
  const batchSize = wholeNumber(spec.at("batchSize"), 1);
  const kept = columns && [...new Set([...columns, ...by.map(({ column }) => column)])];
  return {
    steps: query.filtering([
      ...session.computing(table.neededColumns),
      ...(kept && by.length > 0 ? [["keep", { columns: kept }] as ConvertedStep] : []),
      ...sorting(by),
      ...limiting(wholeNumber(spec.at("limit"), 1), wholeNumber(spec.at("offset"), 0)),
    ]),
    shape: {
      queryType: "scan",
      ...(columns && { columns }),
      ...(multiValue.length > 0 && { multiValue }),
      ...(format && { resultFormat: format }),
      ...(batchSize && { batchSize }),
    },
  };
}

function readOrder(spec: Spec): SortKey[] {
  const keysOf = (column: string, order: Spec): SortKey[] => {
    const direction = order.optional?.choice(ORDERS, "order") ?? "none";
    return direction === "none" ? [] : [{ column, descending: direction === "descending" }];
  };
  const byTime = keysOf("__time", spec.at("order"));
  const orderBy = spec.at("orderBy").optional?.items() ?? [];
  if (orderBy.length === 0) return byTime;
  const keys = orderBy.flatMap((item) => keysOf(item.at("columnName").text(), item.at("order")));
  if (byTime.length > 0 && JSON.stringify(byTime) !== JSON.stringify(keys))
    spec.at("order").fail('it contradicts "orderBy"; give one of them');
  return keys;
}
