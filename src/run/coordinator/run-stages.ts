import { Chain, type Emit, type Stage } from "../../formats/stage.ts";
import type { PageRow } from "../../row/page-row.ts";
import { type EventBatch, RowBatch } from "../transform/event-batch.ts";

type Rows = readonly PageRow[];

const MOST_BATCH_ROWS = 4096;

/**
 * Something that follows dedupe. It lasts for the whole run, and gets every event in order. It may pass events on at
 * once, at the end of a source, or at the end of the run. `isDone` stops the source in hand, and if it is
 * still set after `endSource`, no further source is read.
 */
export interface RunStage extends Stage<Rows> {
  /** It may keep events back, or drop them, once they have been deduplicated. */
  readonly holdsEvents: boolean;
  startSource?(emit: Emit<Rows>): void;
  endSource?(emit: Emit<Rows>): void;
}

/** The stages between dedupe and the consumer, and the batches that have come out of them. */
export class RunStages {
  private readonly chain: Chain<Rows, RunStage>;
  private readonly ready: EventBatch[] = [];

  constructor(private readonly stages: readonly RunStage[]) {
    this.chain = new Chain(stages, (rows) => {
      for (let from = 0; from < rows.length; from += MOST_BATCH_ROWS)
        this.ready.push(new RowBatch(rows.slice(from, from + MOST_BATCH_ROWS)));
    });
  }

  get isDone(): boolean {
    return this.chain.isDone;
  }

  get holdsEvents(): boolean {
    return this.stages.some((stage) => stage.holdsEvents);
  }

  /** Pieces that cannot overshoot what the stages want, so that the rows past that are neither rejected nor seen. */
  cut(batch: EventBatch): Iterable<EventBatch> {
    return this.chain.wanted === Infinity ? [batch] : this.cutToWanted(batch.rows);
  }

  startSource(): void {
    this.chain.eachStage((stage, emit) => stage.startSource?.(emit));
  }

  /** Stages take rows, so the events must be rows if there are any. */
  push(events: EventBatch): void {
    if (this.stages.length > 0 || (events.length > MOST_BATCH_ROWS && events instanceof RowBatch))
      this.chain.push(events.rows);
    else if (events.length > 0) this.ready.push(events);
  }

  endSource(): void {
    this.chain.eachStage((stage, emit) => stage.endSource?.(emit));
  }

  /** Not called for a run that has failed. */
  end(): void {
    this.chain.end(false);
  }

  /** What is ready to be yielded. No batch is empty. */
  take(): EventBatch[] {
    return this.ready.splice(0);
  }

  private *cutToWanted(rows: Rows): Generator<EventBatch> {
    let from = 0;
    do {
      const piece = rows.slice(from, from + this.chain.wanted);
      from += piece.length;
      yield new RowBatch(piece);
    } while (from < rows.length && !this.isDone);
  }
}
