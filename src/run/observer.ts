import type { Records } from "../formats/records.ts";
import type { Plan } from "../plan/plan.ts";
import type { StepRef } from "../row/fate.ts";
import type { WarningText } from "../row/origin.ts";
import type { PageRow } from "../row/page-row.ts";

/** How a record, or one of its exploded events, ended. */
export type Outcome = "emitted" | "duplicate" | "filtered" | "rejected" | "aggregated";

/** Watches rows go through the real steps, for tracing and for test coverage. */
export interface Observer {
  /** Called first, before any input is read. */
  started?(plan: Plan): void;
  /** A record has become a row. One that could not be read already has its `fate`. */
  loaded?(row: PageRow): void;
  before?(step: StepRef, row: PageRow): void;
  /** The row's `fate` says whether the step filtered, rejected or exploded it. */
  after?(step: StepRef, row: PageRow): void;
  branched?(step: StepRef, row: PageRow, taken: "then" | "otherwise"): void;
  /** Every warning, not only the first few. `at` is the row, where there is one. */
  warned?(step: StepRef, code: string, message: WarningText, at?: { line?: number }): void;
  /** A selector has left out a record before it was loaded. */
  skipped?(step: StepRef, source: string | undefined, records: Records, index: number): void;
  /** A run-wide step will pass the event on as another row. If that matters, this gives a function to call with it. */
  passedOn?(row: PageRow): ((successor: PageRow) => void) | undefined;
  /** Called for every row but one that was exploded, whose children come instead. */
  settled?(row: PageRow, outcome: Outcome): void;
}
