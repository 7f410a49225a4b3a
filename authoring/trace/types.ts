import type { Warning } from "../../src/lib/errors.ts";
import type { JsonValue } from "../../src/lib/values/plain.ts";

type Columns = Record<string, JsonValue>;

/** What one step did to one record or event. */
export interface StepTrace {
  step: string;
  /** The step's place in the config, as in a diagnostic. */
  position: string;
  /** The values that the step or its condition reads, as it found them. */
  read: Columns;
  /** The columns that it reads and the event did not have. */
  missing: string[];
  added: Columns;
  changed: Record<string, { from: JsonValue; to: JsonValue }>;
  removed: Columns;
  /** The side that `if_then_otherwise` took. That side's steps come next in the list. */
  branch?: "then" | "otherwise";
  /** Set when a line step changed the line. */
  rewrote?: { from: string; to: string };
  warnings: { code: string; message: string }[];
}

/** One event's way through the steps. A step that filtered, rejected or exploded it is the last of `steps`. */
export interface EventTrace {
  steps: StepTrace[];
  outcome: "emitted" | "duplicate" | "filtered" | "rejected" | "exploded";
  /** What was emitted: an event with its token, or the line of a config that ends in a line step. */
  output?: Columns | string;
  /** The record whose event this one repeats. Unset if that lies in an earlier run, or too far back. */
  duplicateOf?: { source: string | undefined; line: number };
  reject?: { code: string; message: string };
  /** The events that took an exploded one's place. */
  children?: EventTrace[];
}

export interface RecordTrace extends EventTrace {
  source: string | undefined;
  line: number;
  /** The untouched record; bytes when it is not valid text. */
  raw: string | Uint8Array;
}

export interface Trace {
  records: RecordTrace[];
  /** Those that belong to no record, such as one about a CSV header. */
  warnings: Warning[];
}
