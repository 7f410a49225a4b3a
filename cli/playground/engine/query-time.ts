import type { ConvertedStep } from "../../../dialects/conversion.ts";
import { TIME } from "../../../dialects/druid/sql/planner/scope.ts";
import { simplest } from "../../../src/lib/values/path.ts";
import type { Task, TaskContext } from "./context.ts";
import { eventsOf } from "./sample.ts";
import { describeEvents } from "./summary/summary.ts";
import { chosenTime } from "./summary/time-columns.ts";

/** What a query reads as a time by itself. */
const READ_AS_IS = ["iso8601", "epoch_millis"];
const NO_TIME = `${TIME} is null, since no column of the events holds times. To make one, parse a column as a time from its menu.`;

/** How a query gets its `__time`. */
export interface QueryTime {
  /** The column that it stands for, as the tab Columns calls it. */
  name?: string;
  /** The query's option of that name. */
  timeColumn?: string;
  /** The steps that must come before the query's. */
  steps?: ConvertedStep[];
  warning?: string;
}

/** `__time` is the column that the tab Columns charts, however deep it lies and however its times are written. */
export async function queryTimeOf(task: Task<"query">, context: TaskContext): Promise<QueryTime> {
  const { lines } = await eventsOf(task, context);
  const { profile, timeColumns } = await describeEvents(lines, context.signal);
  const hasOwn = profile.columns.some(({ name }) => name === TIME);
  const time = chosenTime(timeColumns, task.timeColumn);
  if (hasOwn && time?.name !== TIME && (!time || time.name !== task.timeColumn)) return {};
  if (!time) return lines.length > 0 ? { warning: NO_TIME } : {};

  const { name, path, formats } = time;
  if (path.length === 1 && formats.length === 1 && READ_AS_IS.includes(formats[0])) return { name, timeColumn: name };
  const params = { column: simplest(path), read_formats: formats, write_format: "epoch_millis", output_column: TIME };
  const steps = [...(hasOwn && name !== TIME ? [["omit", { columns: [TIME] }]] : []), ["time_convert", params]];
  return { name, steps: steps as ConvertedStep[] };
}
