// The path of a run's records: source, rows, steps, rejects, dedupe. What comes out is ready for the consumer.

import type { Ledger } from "../../dedupe/key-tracker.ts";
import { startKernel } from "../../kernel/kernel.ts";
import { SourceError } from "../../lib/errors.ts";
import type { StepContext } from "../../plan/builder.ts";
import type { Plan, Program } from "../../plan/compiled-config.ts";
import { rejectHeavyObjects } from "../../row/growth.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { Part } from "../../sources/source.ts";
import type { Built } from "../../step/declare.ts";
import { loadLines, loadObjects, loadPart } from "../frame/frame-source.ts";
import type { Feed, Input } from "../read/input-reader.ts";
import { type RunContext, SourceRun } from "../transform/source-context.ts";
import { Settler } from "./dedupe.ts";
import { Picks } from "./selection.ts";

export class Flow {
  private readonly settler: Settler;
  private program!: Program;

  constructor(
    private readonly plan: Plan,
    private readonly run: RunContext,
    private readonly ledger: Ledger | undefined,
  ) {
    this.settler = new Settler(run, plan.observer);
  }

  /** Never yields an empty batch. */
  async *batches(input: Input): AsyncGenerator<readonly PageRow[]> {
    const { run } = this;
    this.program = await this.plan.program();
    await startKernel();
    for await (const feed of input.feeds(run)) {
      const parts = feed.kind === "bytes" ? this.unpack(feed.part, this.program.unpack) : [undefined];
      for await (const part of parts) yield* this.sourceBatches(feed, part);
    }
    await run.report.flush();
  }

  private unpack(part: Part, steps: readonly StepContext[]): AsyncIterable<Part> | Iterable<Part> {
    if (steps.length === 0) return [part];
    const reading = new SourceRun(this.run, [], part.name, undefined).readingFor(steps[0]);
    const parts = (steps[0].built as Built["unpack"])(part, reading);
    return steps.length === 1 ? parts : this.unpackEach(parts, steps.slice(1));
  }

  private async *unpackEach(
    parts: AsyncIterable<Part> | Iterable<Part>,
    steps: readonly StepContext[],
  ): AsyncGenerator<Part> {
    for await (const part of parts) yield* this.unpack(part, steps);
  }

  private async *sourceBatches(feed: Feed, part: Part | undefined): AsyncGenerator<readonly PageRow[]> {
    const { program, run, settler } = this;
    const { lifetime, report } = run;
    const { observer } = this.plan;
    const source = new SourceRun(run, program.watched, part?.name ?? feed.name, feed.date);
    const { offspring } = source;
    const picks = new Picks(program.picks, settler, run.isObserved);
    let failure: { error: unknown } | undefined;
    try {
      reading: for await (const loaded of this.load(feed, part, source)) {
        for (const row of observer ? loaded : []) observer?.loaded?.(row);
        source.noteColumns(loaded);
        offspring.startBatch();
        const stepping = program.sequence.run(loaded);
        if (stepping) await stepping;
        const batches = offspring.hasDeferred ? offspring.finish(loaded, program.stepsAfter) : undefined;
        for (let rows = batches ? (await batches.next()).value : loaded; rows; ) {
          if (run.takesObjects && !program.yieldsText) rejectHeavyObjects(rows);
          for (const piece of picks.cut(rows)) {
            const settled = await settler.settle(piece, this.ledger);
            picks.push(settled.events);
            const reporting = report.flush();
            if (reporting) await reporting;
            for (const batch of picks.take()) yield batch;
            failure = settled.failure;
            if (failure || picks.isDone) break reading;
          }
          const breath = lifetime.breathe();
          if (breath) await breath;
          rows = batches && (await batches.next()).value;
        }
        if (!observer && program.picks.length === 0) loaded[0]?.page.release();
      }
    } catch (error) {
      if (lifetime.isOver || !(error instanceof SourceError)) throw error;
      failure ??= { error };
    }
    picks.end();
    if (!failure) source.warnOfMissingColumns();
    await report.flush();
    for (const batch of picks.take()) yield batch;
    if (failure) throw failure.error;
  }

  private load(feed: Feed, part: Part | undefined, source: SourceRun): AsyncIterable<PageRow[]> {
    const { program } = this;
    const { lifetime } = this.run;
    if (feed.kind === "objects") return loadObjects(feed.batches, program, source);
    if (feed.kind === "lines") return loadLines(feed.batches, program, source, lifetime);
    return loadPart(part as Part, program, source, lifetime, feed.mayBeLive);
  }
}
