import type { KeyTracker } from "../../dedupe/key-tracker.ts";
import { startKernel } from "../../kernel/kernel.ts";
import { SourceError } from "../../lib/errors.ts";
import type { MaybePromise } from "../../lib/maybe-promise.ts";
import type { Plan } from "../../plan/plan.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { RunContext } from "../context.ts";
import { frameSource } from "../frame/frame-source.ts";
import type { InputReader } from "../read/input-reader.ts";
import type { OpenSource } from "../read/open-source.ts";
import type { ColumnSightings } from "../transform/column-watch.ts";
import type { TransformSettings } from "../transform/source-origin.ts";
import { Transformer } from "../transform/transformer.ts";
import { dropDuplicates } from "./dedupe.ts";
import { warnOfMissingColumns } from "./missing-columns.ts";
import { type Sifted, siftRejects } from "./rejects.ts";
import { type RunStage, RunStages } from "./run-stages.ts";
import { OutputSelection } from "./selection.ts";

type Rows = readonly PageRow[];
type Failure = Sifted["failure"];

/**
 * Takes the transform's results in input order, and does all that must be done once for the run:
 * reports, rejects, dedupe, the stages after it, and commits.
 */
export class Coordinator {
  /** The source in hand. */
  private current: { readonly name: string | undefined; readonly transformer: Transformer } | undefined;

  /** `keys` is unset for a run that keeps duplicates. */
  constructor(
    private readonly run: RunContext,
    private readonly keys: KeyTracker | undefined,
  ) {}

  /** The run's events, in batches that are never empty. */
  async *batches(
    input: InputReader,
    planOf: () => MaybePromise<Plan>,
    consumerTakes: TransformSettings["consumerTakes"],
  ): AsyncGenerator<Rows> {
    const { run } = this;
    const { limits, lifetime, observer, options, report } = run;
    const plan = await planOf();
    await startKernel();
    observer?.started?.(plan);
    const afterDedupe = stagesOf(plan, run);
    const stages = new RunStages(afterDedupe);
    const settings: TransformSettings = {
      limits,
      fileDate: options.fileDate,
      consumerTakes,
      mostWorded: report.mostShown,
      reusesPages: !observer && afterDedupe.length === 0,
      lifetime,
      observer,
    };
    for await (const source of input.sources(plan, run)) {
      yield* this.sourceBatches(source, plan, new Transformer(plan, source, settings), stages);
      if (stages.isDone) break;
    }
    stages.end();
    await report.flush();
    for (const events of stages.take()) yield events;
  }

  /** Notes that an event has gone to the consumer. */
  yielded(row: PageRow): void {
    this.run.report.count(row, "emitted");
    this.keys?.yielded(row);
  }

  /** Has a shared store take the keys of the events yielded so far, but for the last `undelivered`. */
  commit(undelivered: number): Promise<void> | undefined {
    return this.keys?.commit(undelivered);
  }

  /** Hands over the warnings so far, those of an unfinished batch included. */
  flushWarnings(): Promise<void> | undefined {
    const { current, run } = this;
    if (current) run.report.add(current.transformer.takeWarnings(), current.name);
    return run.report.flush();
  }

  /** A damaged source, or a reject that nobody takes, is thrown only after the events before it. */
  private async *sourceBatches(
    source: OpenSource,
    plan: Plan,
    transformer: Transformer,
    stages: RunStages,
  ): AsyncGenerator<Rows> {
    const { run } = this;
    const { lifetime, report } = run;
    let failure: Failure;
    let sightings: ColumnSightings | undefined;
    this.current = { name: source.name, transformer };
    stages.startSource();
    if (stages.holdsEvents) this.keys?.expectHeldEvents();
    try {
      reading: for await (const batch of frameSource(source, plan, run)) {
        for await (const { rows, warnings, columns } of transformer.transform(batch)) {
          report.add(warnings, source.name);
          sightings = columns;
          for (const piece of stages.cut(rows)) {
            failure = await this.accept(piece, stages);
            for (const events of stages.take()) yield events;
            if (failure || stages.isDone) break reading;
          }
          const turn = lifetime.yieldToEventLoop();
          if (turn) await turn;
        }
      }
    } catch (error) {
      if (lifetime.isOver || !(error instanceof SourceError)) throw error;
      failure ??= { error };
    }
    stages.endSource();
    if (sightings && !failure) warnOfMissingColumns(sightings, source.name, plan, report);
    await this.flushWarnings();
    for (const events of stages.take()) yield events;
    if (failure) throw failure.error;
  }

  /** Reports the rows' rejects, counts those that were filtered, drops duplicates, and passes on the rest. */
  private async accept(rows: Rows, stages: RunStages): Promise<Failure> {
    const { keys, run } = this;
    const sifted: Sifted = rows.some((row) => row.fate !== undefined) ? await siftRejects(rows, run) : { events: rows };
    const fresh = keys ? dropDuplicates(sifted.events, keys, run.report) : sifted.events;
    stages.push(fresh instanceof Promise ? await fresh : fresh);
    const reporting = run.report.flush();
    if (reporting) await reporting;
    return sifted.failure;
  }
}

/** The stages that follow dedupe, in order. A kind of step that needs the whole run's events is started here. */
function stagesOf({ selectors }: Plan, run: RunContext): RunStage[] {
  return selectors.length > 0 ? [new OutputSelection(selectors, run)] : [];
}
