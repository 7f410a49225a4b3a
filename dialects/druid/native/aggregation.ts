import { jsonText } from "../../../src/lib/values/json-text.ts";
import { fromPlain } from "../../../src/lib/values/plain.ts";
import type { ConvertedStep } from "../../conversion.ts";
import type { QueryColumn } from "../runtime/query-columns.ts";
import type { Spec } from "../runtime/spec.ts";
import { type Aggregator, type Computation, convertAggregator } from "./aggregators.ts";
import { quoteName } from "./expression-text.ts";
import type { Dimension, Filter, Table } from "./table.ts";

/** One result of the `aggregate` step. */
export interface Metric extends Aggregator {
  name: string;
  spec: Spec;
  /** For a filtered aggregator or a fold, the column that is 1 in the rows which it sees. */
  flag?: string;
  /** It serves another metric or a post-aggregator, and is not shown. */
  isHelper?: boolean;
}

const nullColumn = (name: string): QueryColumn => ({ name, expression: "null" });

/** The aggregators of a query or of a rollup: what to compute for each row, the aggregates, and how to finish them. */
export class Aggregation {
  readonly metrics: Metric[] = [];
  /** Every column that is computed for a row. */
  readonly inputNames: string[] = [];
  private readonly inputs = new Map<string, QueryColumn>();
  private readonly branches: ConvertedStep[] = [];
  /** The virtual columns that the branches compute. */
  private readonly guarded = new Set<string>();

  constructor(
    private readonly table: Table,
    list: Spec,
    private readonly dimensions: readonly Dimension[] = [],
  ) {
    for (const spec of list.attempt(() => list.optional?.items()) ?? []) spec.attempt(() => this.add(spec, []));
  }

  get shown(): Metric[] {
    return this.metrics.filter(({ isHelper }) => !isHelper);
  }

  get finishingColumns(): QueryColumn[] {
    return this.metrics.flatMap(({ name, finish }) => (finish ? { name, ...finish } : []));
  }

  /** The results for a bucket without rows. */
  get empty(): Record<string, unknown> {
    return Object.fromEntries(this.metrics.map(({ name, empty = null }) => [name, empty]));
  }

  /** Adds a further aggregate over the rows that `metric` sees, and gives its name. */
  helper({ spec, flag }: Pick<Metric, "spec" | "flag">, params: Aggregator["params"]): string {
    const name = this.table.session.temporary();
    this.metrics.push({ name, spec, flag, params, isHelper: true });
    return name;
  }

  /** The steps that compute what the aggregates read, and the caller's own `columns`. */
  preparing(columns: readonly QueryColumn[]): ConvertedStep[] {
    const { session, neededColumns } = this.table;
    const unset = [...this.guarded].map(nullColumn);
    return [...session.computing([...unset, ...neededColumns, ...this.inputs.values(), ...columns]), ...this.branches];
  }

  /** For a row that does not count: the step that makes null of all that `preparing` computes. */
  blanking(columns: readonly QueryColumn[]): ConvertedStep[] {
    const names = [...this.table.neededColumns, ...columns].map(({ name }) => name);
    return this.nulls([...new Set([...names, ...this.guarded, ...this.inputNames])]);
  }

  /** `grouping` has the step's other parameters, and `more` further aggregates. */
  aggregating(grouping: Record<string, unknown>, more: readonly object[] = []): ConvertedStep {
    const own = this.metrics.map(({ name, params, flag }) => ({
      ...params,
      output_column: name,
      ...(flag && { filter: ["equals", { column: flag, value: 1 }] }),
    }));
    const params = { ...grouping, aggregates: [...own, ...more] };
    if (own.every((aggregate) => typeof aggregate.function === "string")) return ["aggregate", params];
    return ["druid_aggregate", { ...params, ...this.table.session.lookupsParam }];
  }

  private add(spec: Spec, filters: readonly Filter[], outerName?: string): void {
    spec.object();
    const { table, dimensions } = this;
    const ownName = spec.at("name").optional?.text();
    if (spec.at("type").text().toLowerCase() === "filtered") {
      this.add(spec.at("aggregator"), [...filters, table.filter(spec.at("filter"))], outerName ?? ownName);
      return;
    }
    const name = outerName ?? spec.at("name").text();
    // A filtered aggregator's inputs are computed only for its own rows, where they are known to be safe.
    const inputs = filters.length > 0 ? new Map<string, QueryColumn>() : this.inputs;
    const input = (computation: Computation) => this.input(computation, inputs);
    const flag = filters.length > 0 ? input({ expression: "1" }) : undefined;
    const helper = (params: Aggregator["params"]) => this.helper({ spec, flag }, params);
    const convert = () => convertAggregator(spec, { table, dimensions, result: quoteName(name), input, helper });
    const [aggregator, virtuals] = flag ? table.apart(convert) : [convert(), []];
    // A fold reads the row's own columns, so only a flag can keep it from a row that `blanking` has been through.
    const isFold = typeof aggregator.params.function !== "string";
    this.metrics.push({ ...aggregator, name, spec, flag: flag ?? (isFold ? input({ expression: "1" }) : undefined) });
    if (!flag) return;
    const columns = [...inputs.values()];
    for (const virtual of virtuals) this.guarded.add(virtual.name);
    const then = table.session.computing([...virtuals, ...columns]);
    const otherwise = this.nulls(columns.map((column) => column.name));
    this.branches.push(["if_then_otherwise", { condition: table.condition(filters), then, otherwise }]);
  }

  /** If such a column were left missing, the run could warn that no event had it. */
  private nulls(names: readonly string[]): ConvertedStep[] {
    return [["druid_columns", { columns: names.map(nullColumn) }]];
  }

  private input(computation: Computation, inputs: Map<string, QueryColumn>): string {
    const key = jsonText(fromPlain(computation));
    const column = inputs.get(key) ?? { name: this.table.session.temporary(), ...computation };
    if (!inputs.has(key)) this.inputNames.push(column.name);
    inputs.set(key, column);
    return column.name;
  }
}
