import { Profiler } from "../../../../authoring/profile/profiler.ts";
import type { ColumnProfile, CommonValue as ProfiledValue } from "../../../../authoring/profile/types.ts";
import type { ColumnSummary, CommonValue, Summary } from "../../../../playground/protocol/summary.ts";
import { jsonText } from "../../../../src/lib/values/json-text.ts";
import { EVERY_ITEM } from "../../../../src/lib/values/path.ts";
import type { ValueObject } from "../../../../src/lib/values/value.ts";
import { overTime } from "./over-time.ts";
import { findTimeColumns } from "./time-columns.ts";

/** A profile cuts a long value to at least this length, its closing "…" included. */
const SHORTEST_CUT = 199;

/** Describes events, given as lines of JSON. A `timeColumn` that holds no times gives way to the likeliest that does. */
export function summaryOf(lines: readonly string[], timeColumn?: string): Summary {
  const profiler = new Profiler();
  for (const line of lines) profiler.add(line);
  const profile = profiler.profile();
  // This rounds long integers, which a chart cannot show, and is several times as fast as the exact parser.
  const events: ValueObject[] = lines.map((line) => JSON.parse(line));
  const timeColumns = findTimeColumns(profile.columns, events);
  const charted = timeColumns.find(({ name }) => name === timeColumn) ?? timeColumns.at(0);
  return {
    events: profile.events,
    columns: profile.columns.map(columnSummaryOf),
    columnsLeftOut: [profile, ...profile.columns].reduce((sum, { otherKeys }) => sum + (otherKeys?.distinct ?? 0), 0),
    timeColumns: timeColumns.map(({ name }) => name),
    overTime: charted && overTime(charted.name, events.map(charted.millisOf)),
  };
}

function columnSummaryOf(column: ColumnProfile): ColumnSummary {
  const { name, path, nullShare, distinct, isDistinctExact, min, max, histogram } = column;
  return {
    name,
    path: [...path],
    ...(hasStarAsKey(column) && { isUnreachable: true }),
    types: Object.entries(column.types).map(([type, count]) => ({ type, count })),
    nullShare,
    distinct,
    isDistinctExact,
    ...(min !== undefined && max !== undefined && { min: jsonText(min), max: jsonText(max) }),
    histogram,
    commonest: column.commonest.map(commonValueOf),
  };
}

/** The items of an array and a member named `*` have one path, and only their names tell them apart. */
function hasStarAsKey({ name, path }: ColumnProfile): boolean {
  return name !== path.map((key, depth) => (depth === 0 ? key : key === EVERY_ITEM ? "[]" : `.${key}`)).join("");
}

function commonValueOf({ value, count, error }: ProfiledValue): CommonValue {
  const isCut = typeof value === "string" && value.length >= SHORTEST_CUT && value.endsWith("…");
  return { value: jsonText(value), count, ...(error && { isAtLeast: true }), ...(isCut && { isCut }) };
}
