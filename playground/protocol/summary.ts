import type { JsonText } from "./results.ts";

/** A column's name, and the keys that lead into it. `"*"` stands for every item of an array. */
export type ColumnPath = (string | number)[];

/**
 * A step as the text to put into a config, such as `["omit", {"columns": ["ip"]}]`. Where one needs others before it,
 * each has a line of its own, with commas between them.
 */
export type NewStep = string;

/** One way to parse a column's values as times. */
export interface TimeChoice {
  label: string;
  /** What it makes of one of the values, and what the user must check or fill in. */
  note?: string;
  step: NewStep;
}

export interface Summary {
  events: number;
  /** How many more there were, which the table has no room for either. */
  eventsLeftOut: number;
  /** Each is followed by those inside it. */
  columns: ColumnSummary[];
  /** About how many keys got no summary, because there were too many. */
  columnsLeftOut: number;
  /** The columns that hold times, the likeliest time of the event first. */
  timeColumns: string[];
  overTime?: OverTime;
}

export interface ColumnSummary {
  /** `user.id`, or `items[].sku`. */
  name: string;
  path: ColumnPath;
  /** Set where a key inside the column is itself `*`, so that no step can name it. */
  isUnreachable?: boolean;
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
  commonest: CommonValue[];
}

export interface CommonValue {
  value: JsonText;
  count: number;
  /** Among very many distinct values, the true count may be greater. */
  isAtLeast?: boolean;
  /** `value` is only the start of a long text. */
  isCut?: boolean;
}

/** How many events fall in each of some equal periods. */
export interface OverTime {
  column: string;
  /** Such as "5 minutes". */
  period: string;
  /** `start` is in milliseconds. */
  bins: { start: number; count: number }[];
  /** Where the last bin ends. */
  end: number;
  /** Round times to label on the axis. */
  ticks: number[];
  /** Events that are in no bin, because they lie far before or after the rest. */
  earlier: number;
  later: number;
  /** Events whose column holds no time. */
  withoutTime: number;
}
