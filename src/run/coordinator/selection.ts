import { Chain, type Selection, type Selector, type Stage } from "../../formats/stage.ts";
import { SCANNED } from "../../kernel/layout.ts";
import type { StepContext } from "../../plan/builder.ts";
import { lineOnly } from "../../row/copy-row.ts";
import type { PageRow } from "../../row/page-row.ts";
import { dumpedLine } from "../transform/bind.ts";
import { leafRows } from "../transform/sequence.ts";
import type { Settler } from "./dedupe.ts";

type Rows = readonly PageRow[];

const BATCH_ROWS = 4096;

/** The last stop of one source's events: any `head`, `tail` and `sample` after `json_dump`, then batches to yield. */
export class Picks {
  private readonly stages: readonly Stage<Rows>[];
  private readonly chain: Chain<Rows>;
  private readonly kept: Rows[] = [];
  private readonly detach: (row: PageRow) => PageRow;

  constructor(steps: readonly StepContext[], settler: Settler, isObserved: boolean) {
    // An observer knows a row by its identity.
    this.detach = isObserved ? (row) => row : (row) => lineOnly(row, dumpedLine(row));
    this.stages = steps.map((step) => (step.built as Selector).start(rowSelection(step, settler, this.detach)));
    this.chain = new Chain(this.stages, (rows) => {
      for (let from = 0; from < rows.length; from += BATCH_ROWS)
        this.kept.push(rows.length > BATCH_ROWS ? rows.slice(from, from + BATCH_ROWS) : rows);
    });
  }

  get isDone(): boolean {
    return this.chain.isDone;
  }

  /** Pieces that cannot overshoot a `head`, so that the rows past it are neither rejected nor taken for seen. */
  cut(rows: Rows): Iterable<Rows> {
    return this.wanted === Infinity ? [rows] : this.cutToWanted(leafRows(rows));
  }

  push(events: Rows): void {
    const holdsBatches = this.stages.some((stage) => stage.wanted === undefined);
    this.chain.push(holdsBatches && isSparse(events) ? events.map(this.detach) : events);
  }

  end(): void {
    this.chain.end(false);
  }

  /** What is ready to be yielded. No batch is empty. */
  take(): Rows[] {
    return this.kept.splice(0);
  }

  /** The least that any `head` wants, of those that events reach as they come. */
  private get wanted(): number {
    let least = this.isDone ? 0 : Infinity;
    for (const { wanted } of this.stages) {
      if (wanted === undefined) break;
      least = Math.min(least, wanted);
    }
    return least;
  }

  private *cutToWanted(rows: Rows): Generator<Rows> {
    let from = 0;
    do {
      const piece = rows.slice(from, from + this.wanted);
      from += piece.length;
      yield piece;
    } while (from < rows.length && !this.isDone);
  }
}

/** Whether the rows would keep alive a page that is mostly other records. */
function isSparse(rows: Rows): boolean {
  return rows.length > 0 && 4 * rows.length * SCANNED < rows[0].page.scanned.length;
}

function rowSelection(by: StepContext, settler: Settler, detach: (row: PageRow) => PageRow): Selection<Rows> {
  return {
    size: (rows) => rows.length,
    slice: (rows, from, to) => rows.slice(from, to),
    detach: (rows, index) => [detach(rows[index])],
    isBlank: () => false,
    headerLines: 0,
    discard(rows) {
      for (const row of rows) {
        row.fate = { kind: "filtered", by };
        settler.count(row, "filtered");
      }
    },
  };
}
