import type { KeyTracker, RunLease } from "../../dedupe/key-tracker.ts";
import { kernel, startKernel } from "../../kernel/kernel.ts";
import { SourceError } from "../../lib/errors.ts";
import { wholeTurn } from "../../lib/event-loop.ts";
import type { MaybePromise } from "../../lib/maybe-promise.ts";
import { isPromise } from "../../lib/realm.ts";
import type { CompiledConfig } from "../../plan/compiled-config.ts";
import type { Plan } from "../../plan/plan.ts";
import type { RunContext } from "../context.ts";
import { frameSource } from "../frame/frame-source.ts";
import type { InputReader } from "../read/input-reader.ts";
import type { OpenSource } from "../read/open-source.ts";
import type { RecordBatch } from "../record-batch.ts";
import type { RunWide } from "../run-wide/run-wide.ts";
import type { Threads } from "../threads/threads.ts";
import type { EventBatch } from "../transform/event-batch.ts";
import type { TransformSettings } from "../transform/source-origin.ts";
import { Transformer } from "../transform/transformer.ts";
import { batchBytesOf, mayUseThreads, transformSettings } from "./batching.ts";
import { dropDuplicates, findLateDuplicates } from "./dedupe.ts";
import { warnOfMissingColumns } from "./missing-columns.ts";
import { holdsOnlyEvents, type Sifted, siftRejects } from "./rejects.ts";
import { type RunStage, RunStages } from "./run-stages.ts";
import { OutputSelection } from "./selection.ts";

type Failure = Sifted["failure"];

/** The source whose records are being settled. */
export interface SourceInHand {
  readonly source: OpenSource;
  readonly transformer: Transformer;
  readonly plan: Plan;
  readonly run: RunContext;
}

/**
 * Takes the transform's results in input order, and does all that must be done once for the run:
 * reports, rejects, dedupe, the stages after it, and commits.
 */
export class Coordinator {
  /** Once the run has ended, if its lease was postponed: the places of the yielded events that must be left out. */
  lateDuplicates: readonly number[] = [];
  current: SourceInHand | undefined;
  private threads: Threads | undefined;
  private runWide: RunWide | undefined;

  /** `keys` is unset for a run that keeps duplicates. */
  constructor(
    private readonly run: RunContext,
    private readonly keys: KeyTracker | undefined,
  ) {}

  get lease(): RunLease | undefined {
    return this.keys?.lease;
  }

  /** The run's events, in batches that are never empty. */
  async *batches(
    input: InputReader,
    config: CompiledConfig,
    planOf: () => MaybePromise<Plan>,
    consumerTakes: TransformSettings["consumerTakes"],
  ): AsyncGenerator<EventBatch> {
    const { run } = this;
    const { eventContext, limits, lifetime, observer, options, report } = run;
    // A thread's first run follows the loading of its steps' code, which has held the event loop already.
    if (!kernel) await wholeTurn();
    const plan = await planOf();
    await startKernel();
    observer?.started?.(plan);
    let settings = transformSettings(plan, run, consumerTakes);
    if (plan.phases.length > 0) {
      const { RunWide } = await import("../run-wide/run-wide.ts");
      this.runWide = new RunWide(plan, run, settings, this.keys);
      // A run-wide step copies what it keeps, and the consumer gets other rows than these.
      settings = { ...settings, consumerTakes: "bytes", talliesFiltered: !this.runWide.mayStopEarly };
    }
    const { runWide } = this;
    const stages = new RunStages(runWide ? [runWide] : stagesOf(plan, run));
    // Making a recipe would cost a small run several percent.
    const recipe = mayUseThreads(plan, run) && !runWide?.mayStopEarly ? config.recipe : undefined;
    if (recipe) {
      const { Threads } = await import("../threads/threads.ts");
      this.threads = new Threads(run, recipe, config, settings);
    }
    const batchBytes = batchBytesOf(plan, settings);
    const reports = this.threads?.reports ?? report;
    // Spelled out, since spreading `run` into a larger object costs a tenth of a small run.
    const reading = { options, limits, eventContext, lifetime, observer, report: reports, batchBytes };
    // In a fresh process, loading and assembling the steps takes as long as many batches.
    const turn = lifetime.yieldToEventLoop();
    if (turn) await turn;
    for await (const source of input.sources(plan, reading)) {
      const transformer = new Transformer(plan, source, settings);
      yield* this.sourceBatches(source, frameSource(source, plan, reading), plan, transformer, stages);
      if (stages.isDone) break;
    }
    stages.end();
    await report.flush();
    for (const events of stages.take()) yield events;
    if (runWide) yield* runWide.finish();
    if (this.keys?.lease) this.lateDuplicates = await findLateDuplicates(this.keys, report);
  }

  /** Notes that some of a batch's events have gone to the consumer. */
  yielded(events: EventBatch, from: number, to: number): void {
    this.run.report.count(events, "emitted", from, to);
    if (this.runWide) this.runWide.yielded(events, to);
    else this.keys?.yielded(events, from, to);
  }

  /** Has a shared store take the keys of the events yielded so far, but for the last `undelivered`. */
  commit(undelivered: number): Promise<void> | undefined {
    return this.keys?.commit(undelivered);
  }

  /** Hands over the warnings so far, those of an unfinished batch included. */
  flushWarnings(): Promise<void> | undefined {
    const { current, run } = this;
    if (current) run.report.add(current.transformer.takeWarnings(), current.source.name);
    return run.report.flush();
  }

  /** A damaged source, or a reject that nobody takes, is thrown only after the events before it. */
  private async *sourceBatches(
    source: OpenSource,
    batches: AsyncIterable<RecordBatch>,
    plan: Plan,
    transformer: Transformer,
    stages: RunStages,
  ): AsyncGenerator<EventBatch> {
    const { run, runWide, threads } = this;
    const { lifetime, report } = run;
    let failure: Failure;
    this.current = { source, transformer, plan, run };
    stages.startSource();
    runWide?.sources.add(transformer.origin);
    if (stages.holdsEvents) this.keys?.expectHeldEvents();
    try {
      // Only this thread can report a context that is not valid, or narrow a batch.
      const isShared = threads && source.kind !== "framed" && typeof source.context !== "string";
      const results = isShared ? threads.transform(batches, source, transformer) : transformer.transform(batches);
      reading: for await (const { events: transformed, warnings, filtered } of results) {
        report.add(warnings, source.name);
        if (filtered) for (const { by, count } of filtered) report.countSkipped(by, count);
        for (const piece of stages.cut(transformed)) {
          failure = await this.accept(piece, stages);
          for (const events of stages.take()) yield events;
          if (runWide) yield* runWide.advance();
          if (failure || stages.isDone) break reading;
        }
        const turn = lifetime.yieldToEventLoop();
        if (turn) await turn;
      }
    } catch (error) {
      if (lifetime.isOver || !(error instanceof SourceError)) throw error;
      failure ??= { error };
    }
    stages.endSource();
    if (!failure) warnOfMissingColumns(transformer.columns, source.name, plan, report);
    await this.flushWarnings();
    for (const events of stages.take()) yield events;
    if (failure) throw failure.error;
  }

  /** Reports the rows' rejects, counts those that were filtered, drops duplicates, and passes on the rest. */
  private async accept(transformed: EventBatch, stages: RunStages): Promise<Failure> {
    const { keys, run } = this;
    run.report.taken += transformed.length;
    // With run-wide steps, the screen applies to their results, in the last phase.
    const batch = run.screen && !this.runWide ? run.screen.apply(transformed) : transformed;
    const sifted: Sifted = holdsOnlyEvents(batch) ? { events: batch } : await siftRejects(batch, run);
    const fresh = keys ? dropDuplicates(sifted.events, keys, run.report) : sifted.events;
    stages.push(isPromise(fresh) ? await fresh : fresh);
    const reporting = run.report.flush();
    if (reporting) await reporting;
    return sifted.failure;
  }
}

/** The stages that follow dedupe in a config without run-wide steps. */
export function stagesOf({ selectors }: Plan, run: RunContext): RunStage[] {
  return selectors.length > 0 ? [new OutputSelection(selectors, run)] : [];
}
