import { jsonText } from "../../../src/lib/values/json-text.ts";
import { fromPlain } from "../../../src/lib/values/plain.ts";
import type { ConvertedStep } from "../../conversion.ts";
import type { QuerySettings } from "../query-options.ts";
import { BUCKET } from "../runtime/result-columns.ts";
import type { Spec } from "../runtime/spec.ts";
import { listOf } from "./expression-text.ts";
import type { QueryPlan } from "./query.ts";
import { type Session, Table } from "./table.ts";

/** Steps that give events, each with `__time` in milliseconds. */
export interface Source {
  steps: ConvertedStep[];
  multiValue: readonly string[];
  /** The data that the query itself holds, which the steps load. */
  input?: string;
}

export interface SourceContext {
  session: Session;
  settings: QuerySettings;
  /** Converts a nested query. */
  plan(query: Spec): QueryPlan & Pick<Source, "input">;
}

type Convert = (spec: Spec, context: SourceContext) => Source;

export function convertDataSource(spec: Spec, context: SourceContext): Source {
  if (!spec.present || typeof spec.value === "string") return events(spec, context);
  const type = spec.at("type");
  if (/^(?:join|lookup|globalTable)$/i.test(type.text()))
    type.fail(`the data source "${type.text()}" is not supported; write Parquet, and use a database`);
  return type.choice(DATA_SOURCES, "data source")(spec, context);
}

/** Whatever a table is called, it is the run's input. */
const events: Convert = (_spec, { settings }) => ({
  steps: [["druid_timestamp", { column: settings.timeColumn }]],
  multiValue: settings.multiValue,
});

const DATA_SOURCES: Record<string, Convert> = {
  table(spec, context) {
    spec.ignore("name");
    return events(spec, context);
  },
  union(spec, context) {
    spec.at("dataSources").items();
    context.session.findings.warn(spec.path, "the input stands for all of these tables, so give the events of each");
    return events(spec, context);
  },
  query(spec, context) {
    const { steps, shape, input } = context.plan(spec.at("query"));
    const isScan = shape.queryType === "scan";
    const stamping: ConvertedStep[] = isScan ? [] : [["rename", { column: BUCKET, new_name: "__time" }]];
    const keeping: ConvertedStep[] = shape.columns ? [["keep", { columns: ["__time", ...shape.columns] }]] : [];
    return { steps: [...steps, ...stamping, ...keeping], multiValue: shape.multiValue ?? [], input };
  },
  filter(spec, context) {
    const base = convertDataSource(spec.at("base"), context);
    return {
      ...base,
      steps: [...base.steps, ...filtering(spec.at("filter"), new Table(context.session, base.multiValue))],
    };
  },
  unnest(spec, context) {
    const { session } = context;
    const base = convertDataSource(spec.at("base"), context);
    const virtualColumn = spec.at("virtualColumn");
    const name = virtualColumn.at("name").text();
    const { text } = new Table(session, base.multiValue, [virtualColumn]).field(name);
    const multiValue = base.multiValue.filter((other) => other !== name);
    const steps: ConvertedStep[] = [
      ...base.steps,
      ...session.computing([{ name, expression: listOf(text) }]),
      ["explode", { column: name, keep_empty: false }],
      ...filtering(spec.at("unnestFilter"), new Table(session, multiValue)),
    ];
    return { ...base, steps, multiValue };
  },
  inline(spec, { settings }) {
    spec.ignore("columnTypes");
    const names = spec.at("columnNames").texts();
    const lineOf = (row: Spec) => {
      const cells = row.items();
      if (cells.length !== names.length) row.fail(`it has ${cells.length} values for ${names.length} columns`);
      return `${jsonText(fromPlain(Object.fromEntries(cells.map(({ value }, at) => [names[at], value]))))}\n`;
    };
    const timestamp = { column: settings.timeColumn, missingValue: "1970-01-01T00:00:00Z" };
    return {
      steps: [["json_load"], ["keep_duplicates"], ["druid_timestamp", timestamp]],
      multiValue: settings.multiValue,
      input: spec.at("rows").items().map(lineOf).join(""),
    };
  },
};

const filtering = (filter: Spec, table: Table): ConvertedStep[] =>
  filter.present ? [["filter", { condition: table.condition([table.filter(filter)]) }]] : [];
