import { setImmediate } from "node:timers/promises";
import { Profiler } from "../../../../authoring/profile/profiler.ts";
import type { ColumnProfile, Profile, CommonValue as ProfiledValue } from "../../../../authoring/profile/types.ts";
import type { ColumnSummary, CommonValue, Summary } from "../../../../playground/protocol/summary.ts";
import { jsonText } from "../../../../src/lib/values/json-text.ts";
import { EVERY_ITEM } from "../../../../src/lib/values/path.ts";
import type { ValueObject } from "../../../../src/lib/values/value.ts";
import { overTime } from "./over-time.ts";
import { chosenTime, findTimeColumns, type TimeColumn } from "./time-columns.ts";

/** A profile cuts a long value to at least this length, its closing "…" included. */
const SHORTEST_CUT = 199;
/** Characters of events between two turns of the event loop. */
const STRETCH = 100_000;

interface Description {
  profile: Profile;
  events: ValueObject[];
  timeColumns: TimeColumn[];
}

/** This takes seconds on a wide sample. It lets an abort in, since the preview of the next edit waits for it. */
export async function describeEvents(lines: readonly string[], signal?: AbortSignal): Promise<Description> {
  const profiler = new Profiler();
  const events: ValueObject[] = [];
  let sinceTurn = 0;
  for (const line of lines) {
    profiler.add(line);
    // This rounds long integers, which a chart cannot show, and is several times as fast as the exact parser.
    events.push(JSON.parse(line));
    sinceTurn += line.length;
    if (sinceTurn < STRETCH) continue;
    sinceTurn = 0;
    await setImmediate();
    signal?.throwIfAborted();
  }
  const profile = profiler.profile();
  return { profile, events, timeColumns: findTimeColumns(profile.columns, events) };
}

/** Summarizes events, given as lines of JSON. */
export async function summaryOf(
  lines: readonly string[],
  timeColumn?: string,
  signal?: AbortSignal,
): Promise<Omit<Summary, "eventsLeftOut">> {
  const { profile, events, timeColumns } = await describeEvents(lines, signal);
  const charted = chosenTime(timeColumns, timeColumn);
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
