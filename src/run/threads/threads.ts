import type { CompiledConfig } from "../../plan/compiled-config.ts";
import type { Recipe } from "../../plan/recipe.ts";
import type { RunContext } from "../context.ts";
import type { RecordBatch } from "../record-batch.ts";
import type { SourceLabel, TransformSettings } from "../transform/source-origin.ts";
import type { Transformer, TransformResult } from "../transform/transformer.ts";
import { HeldReports } from "./held-reports.ts";
import { Spread } from "./spread.ts";
import { ThreadPool } from "./thread-pool.ts";

/** What a run with `threads` above 1 has besides. It is loaded only then. */
export class Threads {
  /** For reading and framing to report to. */
  readonly reports: HeldReports;
  private readonly pool: ThreadPool;

  constructor(run: RunContext, recipe: Recipe, { resources }: CompiledConfig, settings: TransformSettings) {
    const { threads = 1 } = run.options;
    const writesLines = settings.writesLines === "never" ? "never" : "always";
    this.reports = new HeldReports(run.report);
    this.pool = new ThreadPool(threads - 1, recipe, { ...settings, writesLines }, run.lifetime, !resources.isEmpty);
  }

  transform(
    batches: AsyncIterable<RecordBatch>,
    source: SourceLabel,
    transformer: Transformer,
  ): AsyncIterable<TransformResult> {
    return new Spread(batches[Symbol.asyncIterator](), source, transformer, this.pool, this.reports).results();
  }
}
