// The path of a run's records: source, rows, steps, rejects, dedupe. What comes out is ready for the consumer.
import type { Built } from "../config/declare.ts";
import type { Plan, Program } from "../config/plan.ts";
import type { StepContext } from "../config/step-context.ts";
import type { Ledger } from "../dedupe/ledger.ts";
import { Chain, type Selection, type Selector } from "../formats/stage.ts";
import { startKernel } from "../kernel/kernel.ts";
import type { PageRow } from "../row/page-row.ts";
import type { Feed, Input } from "../sources/feeds.ts";
import type { Part } from "../sources/source.ts";
import { loadLines, loadObjects, loadPart } from "./load-source.ts";
import { Settler } from "./settle.ts";
import { type RunContext, SourceRun } from "./source-run.ts";

const BATCH_ROWS = 4096;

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
    try {
      for await (const feed of input.feeds(run)) {
        const parts = feed.kind === "bytes" ? this.unpack(feed.part, this.program.unpack) : [undefined];
        for await (const part of parts) yield* this.sourceBatches(feed, part);
      }
    } finally {
      if (!run.lifetime.isOver) await run.report.flush();
    }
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
    const kept: (readonly PageRow[])[] = [];
    const picks = new Chain(
      program.picks.map((step) => (step.built as Selector).start(this.rowSelection(step))),
      (rows) => {
        for (let from = 0; from < rows.length; from += BATCH_ROWS)
          kept.push(rows.length > BATCH_ROWS ? rows.slice(from, from + BATCH_ROWS) : rows);
      },
    );

    for await (const rows of this.load(feed, part, source)) {
      for (const row of observer ? rows : []) observer?.loaded?.(row);
      source.noteColumns(rows);
      const stepping = program.sequence.run(rows);
      if (stepping) await stepping;
      const { events, failure } = await settler.settle(rows, this.ledger);
      picks.push(events);
      const reporting = report.flush();
      if (reporting) await reporting;
      for (const batch of kept.splice(0)) yield batch;
      if (!observer && program.picks.length === 0) rows[0]?.page.release();
      if (failure) throw failure.error;
      if (picks.isDone) break;
      const breath = lifetime.breathe();
      if (breath) await breath;
    }
    picks.end(false);
    source.warnOfMissingColumns();
    for (const batch of kept) yield batch;
  }

  private load(feed: Feed, part: Part | undefined, source: SourceRun): AsyncIterable<PageRow[]> {
    const { program } = this;
    const { lifetime } = this.run;
    if (feed.kind === "objects") return loadObjects(feed.batches, program, source);
    if (feed.kind === "lines") return loadLines(feed.batches, program, source, lifetime);
    return loadPart(part as Part, program, source, lifetime, feed.part.path !== undefined);
  }

  private rowSelection(by: StepContext): Selection<readonly PageRow[]> {
    return {
      size: (rows) => rows.length,
      slice: (rows, from, to) => rows.slice(from, to),
      detach: (rows, index) => [rows[index]],
      isBlank: () => false,
      discard: (rows) => {
        for (const row of rows) {
          row.fate = { kind: "filtered", by };
          this.settler.count(row, "filtered");
        }
      },
    };
  }
}
