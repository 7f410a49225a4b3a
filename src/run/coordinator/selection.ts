import { type BatchAccess, Chain, type Emit } from "../../formats/stage.ts";
import { SCANNED } from "../../kernel/layout.ts";
import { lineOnly } from "../../row/copy-row.ts";
import type { StepRef } from "../../row/fate.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { BuiltStep } from "../../step/kinds.ts";
import type { RunContext } from "../context.ts";
import { RowBatch } from "../transform/event-batch.ts";
import type { RunStage } from "./run-stages.ts";

type Rows = readonly PageRow[];

/** Runs the selectors that follow a dump step, afresh for each source. */
export class OutputSelection implements RunStage {
  holdsEvents = false;
  private selectors: Chain<Rows> | undefined;

  constructor(
    private readonly steps: readonly BuiltStep<"select">[],
    private readonly run: RunContext,
  ) {}

  get isDone(): boolean {
    return this.selectors?.isDone ?? false;
  }

  get wanted(): number | undefined {
    return this.selectors?.wanted;
  }

  startSource(emit: Emit<Rows>): void {
    const stages = this.steps.map((step) => step.work.start(this.selectionFor(step)));
    this.holdsEvents = stages.some((stage) => stage.wanted === undefined);
    this.selectors = new Chain(stages, emit);
  }

  push(events: Rows): void {
    this.selectors?.push(this.holdsEvents && isSparse(events) ? events.map((row) => this.detach(row)) : events);
  }

  endSource(): void {
    this.selectors?.end(false);
    this.selectors = undefined;
  }

  /** A copy that keeps no page alive. An observer knows a row by its identity, so it gets the row itself. */
  private detach(row: PageRow): PageRow {
    return this.run.observer ? row : lineOnly(row, row.dumpedLine());
  }

  private selectionFor(by: StepRef): BatchAccess<Rows> {
    return {
      size: (rows) => rows.length,
      slice: (rows, from, to) => rows.slice(from, to),
      detach: (rows, index) => [this.detach(rows[index])],
      isBlank: () => false,
      headerLines: 0,
      discard: (rows) => {
        for (const row of rows) row.fate = { kind: "filtered", by };
        this.run.report.count(new RowBatch(rows), "filtered", 0, rows.length);
      },
    };
  }
}

/** Whether the rows would keep alive a page that is mostly other records. */
function isSparse(rows: Rows): boolean {
  return rows.length > 0 && 4 * rows.length * SCANNED < rows[0].page.scanned.length;
}
