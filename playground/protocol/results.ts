/** A value as the engine writes it. It travels as text, because `JSON.parse` rounds long integers and respells 5.0. */
export type JsonText = string;

/** The first records of an input, and the text of the config to run on them. */
export interface Sample {
  input: string;
  config: string;
  records: number;
}

/** A record of the sample. */
export interface RecordRef {
  /** Its place among the records that were read, from 0. A line number would not do: a line may hold many records. */
  index: number;
  line: number;
  /** Only where the input has several, as an archive does. */
  source?: string;
}

/** A stretch of a config's or query's text, in UTF-16 offsets. */
export interface Span {
  start: number;
  end: number;
}

export interface Problem {
  severity: "error" | "warning";
  message: string;
  span?: Span;
}

export interface Preview {
  problems: Problem[];
  /** Unset if the config has an error. */
  result?: Result;
}

export interface Result {
  /** In the order of the text, those inside branches included. */
  steps: StepOutline[];
  /** Always of the whole config, whatever `at` says. */
  counts: Counts;
  /** Whether the sample is all of the input. */
  isWhole: boolean;
  written: Rows;
  duplicates: Rows;
  filtered: Rows;
  rejected: Rows;
  warnings: WarningGroup[];
  /** Why the run stopped early, as at a damaged file. What came before is still shown. */
  failure?: string;
}

export interface StepOutline {
  /** As in a diagnostic: `"4"`, or `"4.then.2"`. */
  position: string;
  name: string;
  span?: Span;
  /** How many events or records left the step. Unset for a step on bytes or lines, which has no table to show. */
  passed?: number;
  filtered: number;
  rejected: number;
  warnings: number;
}

export interface Counts {
  read: number;
  written: number;
  duplicates: number;
  filtered: number;
  rejected: number;
  aggregated?: number;
  warnings: number;
}

export interface Rows {
  /** The top-level columns, in the order in which they were first seen. */
  columns: string[];
  rows: Row[];
  /** How many more there were, beyond what a page should hold. */
  leftOut: number;
  /** How many more columns the rows have. */
  columnsLeftOut?: number;
}

export interface Row {
  /** An object. A reject, or a record that was never loaded, has its text in the one column `text`; so has a line. */
  event: JsonText;
  /** Unset for a result of `aggregate` or of a query. */
  record?: RecordRef;
  /** For an exploded event: its index among the children of each `explode`, outermost first. */
  item?: number[];
  /** The step that filtered or rejected it. */
  step?: { position: string; name: string };
  /** Why it was not written: a reject's message, or which line it repeats. */
  reason?: string;
}

/** The warnings of one step and code. */
export interface WarningGroup {
  position: string;
  step: string;
  code: string;
  count: number;
  first: { message: string; record?: RecordRef }[];
}

/** What each step did to one record. It follows `RecordTrace` of `eventmill/testing`. */
export interface RecordJourney extends EventJourney {
  record: RecordRef;
  /** The untouched record. Bytes that are not text are shown as `\xNN`. */
  text: string;
  isTextCut: boolean;
}

export interface EventJourney {
  steps: StepJourney[];
  outcome: "written" | "duplicate" | "filtered" | "rejected" | "exploded" | "aggregated";
  output?: JsonText;
  duplicateOf?: RecordRef;
  reject?: { code: string; message: string };
  children?: EventJourney[];
  /** How many more children there were. */
  childrenLeftOut?: number;
}

export interface StepJourney {
  position: string;
  name: string;
  read: { column: string; value: JsonText }[];
  missing: string[];
  /** An added column has no `from`, and a removed one no `to`. */
  changes: { column: string; from?: JsonText; to?: JsonText }[];
  branch?: "then" | "otherwise";
  rewrote?: { from: string; to: string };
  warnings: string[];
}

/** The answer to a question in SQL. */
export interface Answer {
  /** The spans are in the query's text. */
  problems: Problem[];
  /** Unset if the query has an error. */
  table?: Rows;
  /** The column that `__time` stood for, if the query reads it. */
  timeColumn?: string;
  /** How many records were read for it, and whether those are all. */
  records: number;
  isWhole: boolean;
}
