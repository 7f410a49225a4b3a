import type { PageRow, StepPlace } from "../row/page-row.ts";

/** Watches rows go through the real steps, for tracing and for test coverage. */
export interface Observer {
  /** A record has become a row. One that could not be read already has its `fate`. */
  loaded?(row: PageRow): void;
  before?(step: StepPlace, row: PageRow): void;
  /** The row's `fate` says whether the step filtered, rejected or replaced it. */
  after?(step: StepPlace, row: PageRow): void;
  branched?(step: StepPlace, row: PageRow, taken: "then" | "otherwise"): void;
  /** Called for every row but one that was replaced, whose children come instead. */
  settled?(row: PageRow, outcome: "emitted" | "duplicate" | "filtered" | "rejected"): void;
}
