import type { Records } from "../formats/records.ts";
import type { PageRow, StepPlace } from "../row/page-row.ts";

/** Watches rows go through the real steps, for tracing and for test coverage. */
export interface Observer {
  /** A record has become a row. One that could not be read already has its `fate`. */
  loaded?(row: PageRow): void;
  before?(step: StepPlace, row: PageRow): void;
  /** The row's `fate` says whether the step filtered, rejected or replaced it. */
  after?(step: StepPlace, row: PageRow): void;
  branched?(step: StepPlace, row: PageRow, taken: "then" | "otherwise"): void;
  /** Every warning, not only the first few. `at` is the row, where there is one. */
  warned?(step: StepPlace, code: string, message: string | (() => string), at?: { line?: number }): void;
  /** `sample` or `tail` has left out a record before it was loaded. */
  skipped?(step: StepPlace, source: string | undefined, records: Records, index: number): void;
  /** Called for every row but one that was replaced, whose children come instead. */
  settled?(row: PageRow, outcome: "emitted" | "duplicate" | "filtered" | "rejected"): void;
}
