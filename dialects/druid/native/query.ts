// What every type of query has.

import type { ConvertedStep } from "../../conversion.ts";
import { type Granularity, readGranularity } from "../runtime/granularity.ts";
import { condense, type Interval, intervalText, readInterval } from "../runtime/intervals.ts";
import { BUCKET, EARLIEST, LATEST } from "../runtime/result-columns.ts";
import type { Spec } from "../runtime/spec.ts";
import { flooredTime } from "./expression-text.ts";
import { type Dimension, type Filter, type Session, Table } from "./table.ts";

/** A query's result rows, before they are given Druid's shape. */
export interface QueryPlan {
  steps: ConvertedStep[];
  /** The parameters of `druid_results`. Without `columns`, the rows have all those of the input. */
  shape: { queryType: string; columns?: string[]; multiValue?: string[]; [key: string]: unknown };
}

/** The keys of a context that would change results in a way that we lack, each with the value that changes nothing. */
const UNSUPPORTED_CONTEXT = {
  bySegment: false,
  finalize: true,
  groupByEnableMultiValueUnnesting: true,
  resultAsArray: false,
  serializeDateTimeAsLong: false,
};

export const intervalFilter = (intervals: readonly Interval[]): Filter => ({
  json: { type: "interval", dimension: "__time", intervals: intervals.map(intervalText) },
  reads: new Set(),
});

export function readIntervals(spec: Spec): Interval[] {
  if (typeof spec.value === "string") return spec.value.split(",").map((text) => readInterval(spec, text));
  if (Array.isArray(spec.value) || !spec.present)
    return spec.items().map((item) => item.attempt(() => readInterval(item)) ?? [0, 0]);
  spec.at("type").choice({ intervals: true, LegacySegmentSpec: true }, "kind of intervals");
  return readIntervals(spec.at("intervals"));
}

export class Query {
  readonly table: Table;
  readonly intervals: Interval[];
  readonly granularity: Granularity;
  readonly context: Spec;
  /** Holds for the rows that the query is about. */
  readonly condition: ConvertedStep;

  constructor(
    readonly spec: Spec,
    readonly session: Session,
    readonly multiValue: readonly string[],
  ) {
    const virtualColumns = spec.at("virtualColumns").attempt((list) => list.optional?.items());
    this.table = new Table(session, multiValue, virtualColumns);
    this.intervals = condense(spec.at("intervals").attempt(readIntervals) ?? []);
    this.granularity = spec.at("granularity").optional?.attempt(readGranularity) ?? "all";
    const filter = spec.at("filter").present ? [this.table.filter(spec.at("filter"))] : [];
    this.condition = this.table.condition([intervalFilter(this.intervals), ...filter]);
    // Its other keys are about how a cluster runs the query.
    this.context = spec.at("context");
    this.context.ignore(...Object.keys(this.context.optional?.object() ?? {}));
    for (const [key, harmless] of Object.entries(UNSUPPORTED_CONTEXT)) {
      this.context.at(key).attempt((flag) => {
        if (flag.flag(harmless) !== harmless) flag.fail(`"${key}": ${!harmless} is not supported`);
      });
    }
  }

  get bucketColumn(): { name: string; expression: string } {
    return { name: BUCKET, expression: this.granularity === "all" ? "0" : flooredTime(this.granularity) };
  }

  /** For `druid_results`: a zoned granularity shows its times in that zone. */
  get timeZone(): { timeZone?: string } {
    return this.granularity === "all" || this.granularity.zone === "UTC" ? {} : { timeZone: this.granularity.zone };
  }

  /** The parameters of `druid_buckets` that every query gives it. */
  get bucketParams(): Record<string, unknown> {
    const granularity = this.spec.at("granularity").optional?.prune(() => {}) ?? "all";
    return { granularity, intervals: this.intervals.map(intervalText) };
  }

  filtering(steps: readonly ConvertedStep[]): ConvertedStep[] {
    return [["filter", { condition: this.condition }], ...steps];
  }

  /** Like `filtering`, but the other rows go on, through `otherwise`, so that `EXTENT` sees their times too. */
  keepingTimes(then: readonly ConvertedStep[], otherwise: readonly ConvertedStep[]): ConvertedStep[] {
    return [["if_then_otherwise", { condition: this.condition, then, otherwise }]];
  }

  /** The columns to compute for these dimensions, and the `group_by` entries that read them. */
  grouping(dimensions: readonly Dimension[]) {
    const columns = dimensions.map(({ json }) => ({ name: this.session.temporary(), dimension: json }));
    const keys = dimensions.map(({ outputName, isMultiValue }, at) => ({
      column: columns[at].name,
      output_column: outputName,
      ...(isMultiValue && { explode: true }),
    }));
    return { columns, keys };
  }
}

/** The aggregates from which `druid_buckets` learns where the data starts and ends. */
export const EXTENT = [
  { function: "min", column: "__time", output_column: EARLIEST },
  { function: "max", column: "__time", output_column: LATEST },
];

export const sorting = (by: readonly unknown[]): ConvertedStep[] => (by.length === 0 ? [] : [["sort", { by }]]);

export function limiting(count: number | undefined, offset: number | undefined): ConvertedStep[] {
  if (count === undefined && !offset) return [];
  return [["limit", { ...(count !== undefined && { count }), ...(offset && { offset }) }]];
}
