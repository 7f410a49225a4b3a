import type { KeyTracker } from "../../dedupe/key-tracker.ts";
import { SourceError } from "../../lib/errors.ts";
import type { Plan } from "../../plan/plan.ts";
import type { StepRef } from "../../row/fate.ts";
import type { Page } from "../../row/page.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { ReadingContext, RunContext } from "../context.ts";
import { transformSettings } from "../coordinator/batching.ts";
import { stagesOf } from "../coordinator/coordinator.ts";
import { dropDuplicates } from "../coordinator/dedupe.ts";
import { warnOfMissingColumns } from "../coordinator/missing-columns.ts";
import { holdsOnlyEvents, siftRejects } from "../coordinator/rejects.ts";
import { RunStages } from "../coordinator/run-stages.ts";
import { frameSource } from "../frame/frame-source.ts";
import { InputReader } from "../read/input-reader.ts";
import { BATCH_BYTES, type RecordBatch } from "../record-batch.ts";
import { ColumnWatch } from "../transform/column-watch.ts";
import { type EventBatch, RowBatch } from "../transform/event-batch.ts";
import type { SourceLabel, TransformSettings } from "../transform/source-origin.ts";
import { Transformer } from "../transform/transformer.ts";
import type { OpenMessage } from "./intake.ts";
import type { Outcomes } from "./outcomes.ts";
import { applyScopes } from "./scopes.ts";
import { objectBatches, type SharedBatch, type TextMessage, textBatches } from "./sharing.ts";

/** Does for the messages of one call what the coordinator does for a run's sources. */
export class MessageRun {
  private readonly reading: ReadingContext;
  private readonly settings: TransformSettings;
  private readonly stages: RunStages;
  /** One for the call, since a column that some messages lack is no sign of a mistake. */
  private readonly columns: ColumnWatch;
  /** Events that wait for dedupe, so that the store is asked once for the whole call. */
  private waiting: PageRow[] = [];
  /** Those of the shared batches, whose memory the next call can use. */
  private readonly pages: Page[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly run: RunContext,
    private readonly keys: KeyTracker | undefined,
    private readonly outcomes: Outcomes,
    /** Some messages have scopes of their own, so `keys` has none. */
    private readonly mixesScopes: boolean,
  ) {
    this.reading = { ...run, batchBytes: BATCH_BYTES.rows };
    // Rows wait for the end of the call, to be deduplicated together.
    this.settings = { ...transformSettings(plan, run, "objects"), reusesPages: false };
    this.stages = new RunStages(stagesOf(plan, run));
    this.columns = new ColumnWatch(plan.watched);
  }

  async process(messages: readonly OpenMessage[]): Promise<void> {
    const { plan, run } = this;
    for (const piece of this.piecesOf(messages)) {
      await ("batch" in piece ? this.readShared(piece) : this.readAlone(piece));
      const turn = run.lifetime.yieldToEventLoop();
      if (turn) await turn;
    }
    await this.dedupe();
    for (const page of this.pages) page.release();
    warnOfMissingColumns(this.columns, run.options.filename, plan, run.report);
    await run.report.flush();
  }

  private piecesOf(messages: readonly OpenMessage[]): Iterable<SharedBatch | OpenMessage> {
    const { plan, reading } = this;
    if (!plan.takesObjects) return textBatches(messages as TextMessage[], plan, reading);
    return plan.selectors.length > 0 ? messages : objectBatches(messages, reading.limits.depth);
  }

  private async readShared({ batch, byRecord }: SharedBatch): Promise<void> {
    const source = { name: this.run.options.filename, byRecord };
    const results = await this.transform([batch], source, byRecord);
    // The pages of a batch that outgrew its room share their bytes, so those are left to the collector.
    if (results.length === 1 && results[0].length > 0) this.pages.push(results[0].rows[0].page);
    for (const events of results) await this.accept(events);
  }

  /** Nothing of it counts until it has been read to its end, so a damaged one gives no events and leaves no keys. */
  private async readAlone(message: OpenMessage): Promise<void> {
    const { plan, run, stages } = this;
    const { report } = run;
    const skipped: [StepRef, number][] = [];
    const reading: ReadingContext = {
      ...this.reading,
      eventContext: message.context,
      report: {
        warn: (...warning) => report.warn(...warning),
        countBytes: (bytes) => report.countBytes(bytes),
        countSkipped: (...lines) => void skipped.push(lines),
      },
    };
    const { value, result } = message;
    const input = plan.takesObjects && !Array.isArray(value) ? [value] : value;
    const sources: EventBatch[][] = [];
    try {
      for await (const source of new InputReader(input, run.lifetime).sources(plan, reading))
        sources.push(await this.transform(frameSource(source, plan, reading), source, message));
    } catch (error) {
      if (run.lifetime.isOver || !isFaultOfMessage(error)) throw error;
      result.error = error;
      return;
    }
    for (const [step, lines] of skipped) {
      report.countSkipped(step, lines);
      result.filtered += lines;
    }
    for (const batches of sources) {
      stages.startSource();
      if (stages.holdsEvents) this.keys?.expectHeldEvents();
      for (const batch of batches) {
        if (stages.isDone) break;
        for (const piece of stages.cut(batch)) await this.accept(piece);
      }
      stages.endSource();
      await this.emit();
    }
  }

  private async transform(
    batches: AsyncIterable<RecordBatch> | Iterable<RecordBatch>,
    source: SourceLabel,
    owners: OpenMessage | readonly OpenMessage[],
  ): Promise<EventBatch[]> {
    const { lifetime, report } = this.run;
    const transformer = new Transformer(this.plan, source, this.settings, this.columns);
    const results: EventBatch[] = [];
    this.outcomes.follow(transformer.origin, owners);
    try {
      for await (const { events, warnings } of transformer.transform(batches)) {
        report.add(warnings, source.name);
        results.push(events);
        const turn = lifetime.yieldToEventLoop();
        if (turn) await turn;
      }
    } finally {
      report.add(transformer.takeWarnings(), source.name);
    }
    return results;
  }

  private async accept(batch: EventBatch): Promise<void> {
    const { events, failure } = holdsOnlyEvents(batch)
      ? { events: batch, failure: undefined }
      : await siftRejects(batch, this.run);
    if (failure) throw failure.error;
    for (const row of events.rows) this.waiting.push(row);
    // A selector must know what dedupe has left before it says how many more it wants.
    if (this.plan.selectors.length > 0) await this.dedupe();
  }

  private async dedupe(): Promise<void> {
    const { keys, run } = this;
    const turn = run.lifetime.yieldToEventLoop();
    if (turn) await turn;
    const events = new RowBatch(this.waiting);
    this.waiting = [];
    const unscoped = this.mixesScopes ? new RowBatch(events.rows).keys() : undefined;
    if (unscoped) applyScopes(events.rows, (row) => this.outcomes.messageOf(row).scope ?? run.options.dedupeScope);
    this.stages.push(keys ? await dropDuplicates(events, keys, run.report, unscoped) : events);
    await this.emit();
  }

  private async emit(): Promise<void> {
    for (const events of this.stages.take()) {
      this.run.report.count(events, "emitted", 0, events.length);
      this.keys?.yielded(events, 0, events.length);
      const turn = this.run.lifetime.yieldToEventLoop();
      if (turn) await turn;
    }
  }
}

/** A full disk says nothing of the message, which a consumer would set aside for good. */
function isFaultOfMessage(error: unknown): error is SourceError {
  return error instanceof SourceError && error.code !== "spool_failed";
}
