import type { JsonText } from "./results.ts";

/** A column's name, and the keys that lead into it. `"*"` stands for every item of an array. */
export type ColumnPath = (string | number)[];

/** A step as the text to put into a config, such as `["omit", {"columns": ["ip"]}]`. */
export type NewStep = string;

export interface Summary {
  events: number;
  /** Each is followed by those inside it. */
  columns: ColumnSummary[];
  /** The columns that hold times, the likeliest time of the event first. */
  timeColumns: string[];
  overTime?: OverTime;
}

export interface ColumnSummary {
  /** `user.id`, or `items[].sku`. */
  name: string;
  path: ColumnPath;
  /** The commonest first. */
  types: { type: string; count: number }[];
  /** The share that is null or missing. */
  nullShare: number;
  distinct: number;
  isDistinctExact: boolean;
  min?: JsonText;
  max?: JsonText;
  /** Of its numbers. */
  histogram?: { from: number; to: number; count: number }[];
  commonest: { value: JsonText; count: number }[];
}

/** How many events fall in each of some equal periods. */
export interface OverTime {
  column: string;
  /** Such as "5 minutes". */
  period: string;
  /** `start` is in milliseconds. */
  bins: { start: number; count: number }[];
  /** Events whose column holds no time. */
  withoutTime: number;
}
