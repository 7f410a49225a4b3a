import type { Conversion, ConvertedStep } from "../../../conversion.ts";
import type { QuerySettings } from "../../query-options.ts";
import { refuse } from "../errors.ts";
import { callNode, castNode, columnNode, literalNode } from "../expressions/tree.ts";
import type { Ingestion, Statement } from "../statement/tree.ts";
import type { Planning, Relation } from "./planning.ts";
import { project } from "./projection.ts";
import { planQuery } from "./query.ts";
import { TIME } from "./scope.ts";
import { isTime, StepList } from "./step-list.ts";

const UTC = /^(?:(?:Etc\/)?(?:UTC|GMT)|Z|[+-]00:?00)$/i;

export interface PlannedStatement {
  conversion: Conversion;
  /** Where the rows come from: the caller's events, a file that the config loads, or the query itself. */
  table: "events" | "extern" | "values";
  /** The names of the results' columns, but for those of a `*` on the events. */
  columns: string[];
  /** The events' columns that the query reads by name, those of them that must not become ISO times, and whether it gives all. */
  uses: { named: ReadonlySet<string>; raw: ReadonlySet<string>; all: boolean };
}

export function planStatement(
  statement: Statement,
  sql: string,
  settings: QuerySettings,
  earlier: readonly unknown[],
): PlannedStatement {
  const warnings: string[] = [];
  const list = new StepList(sql, settings);
  const { timeColumn } = settings;
  const planning: Planning = {
    sql,
    list,
    warnings,
    timeColumn,
    earlier,
    rawColumns: new Set(),
    now: Date.now(),
    ...readSettings(statement, warnings),
  };
  const relation = planQuery(statement.query, undefined, planning);
  if (statement.ingestion) planIngestion(relation, statement.ingestion, planning);
  else project(relation, list);

  const { table, load, ...source } = planning.source ?? { table: "events" as const, load: () => startOf(list.steps) };
  return {
    conversion: { config: [...load(list.read), ...list.steps], warnings: [...new Set(warnings)], ...source },
    table,
    columns: relation.columns.map(({ name }) => name),
    uses: { named: list.read, raw: planning.rawColumns, all: relation.isOpen },
  };
}

/** Dedupe comes before the first run-wide step, which is too late if an earlier step chooses among the events. */
function startOf(steps: readonly ConvertedStep[]): ConvertedStep[] {
  const [first] = steps.find(([name]) => /^(?:filter|explode|aggregate|sort|limit)$/.test(name)) ?? [];
  return first === "filter" || first === "explode" ? [["start_query"]] : [];
}

function readSettings({ settings }: Statement, warnings: string[]): Pick<Planning, "approximatesCountDistinct"> {
  let approximatesCountDistinct = false;
  for (const { name, value, ...span } of settings) {
    if (name === "useApproximateCountDistinct") approximatesCountDistinct = value.toLowerCase() === "true";
    else if (name !== "sqlTimeZone") warnings.push(`SET ${name} has no effect`);
    else if (!UTC.test(value))
      refuse(span, "only UTC is supported as sqlTimeZone. Give the zone to each time function.", "unsupported");
  }
  return { approximatesCountDistinct };
}

/** Projects the rows that INSERT or REPLACE would store. Each has a `__time`, or is rejected. */
function planIngestion(relation: Relation, ingestion: Ingestion, { list, warnings, timeColumn }: Planning): void {
  warnings.push(
    "the target table, OVERWRITE, PARTITIONED BY and CLUSTERED BY do not decide where the rows are written",
  );
  const selected = relation.columns.find(({ name }) => name === TIME);
  if (!selected && !relation.isOpen && ingestion.isPartitionedByTime)
    refuse(ingestion, `this needs a column ${TIME}. Select one, or write PARTITIONED BY ALL.`);
  const implied = relation.isOpen ? columnNode(timeColumn, ingestion) : literalNode("TIMESTAMP", 0, ingestion);
  const given = selected?.expression ?? implied;
  const time = isTime(list.typeOf(given)) ? given : castNode(given, "TIMESTAMP");
  const millis = { name: TIME, expression: callNode("TIMESTAMP_TO_MILLIS", [time], time) };
  const others = relation.columns.filter((column) => column !== selected);
  const multiValue = others.filter(({ expression }) => list.typeOf(expression) === "MULTI_VALUE");
  project({ ...relation, columns: [millis, ...others] }, list);

  list.steps.push(["druid_timestamp", { column: TIME, format: "millis" }]);
  if (relation.isOpen || multiValue.length === 0) {
    list.set(TIME, castNode(columnNode(TIME, time), "TIMESTAMP"));
    return;
  }
  // This also stores multi-value strings as Druid does: sorted, and null where they are empty.
  const dimensions = multiValue.map(({ name }) => name);
  const metricFields = others.map(({ name }) => name).filter((name) => !dimensions.includes(name));
  list.steps.push(["druid_dimensions", { dimensions, metricFields }]);
}
