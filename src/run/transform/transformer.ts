import type { Loading } from "../../formats/format.ts";
import { loadItems } from "../../formats/object-loader.ts";
import { checkEncoding } from "../../formats/record-lists.ts";
import type { Fault } from "../../formats/records.ts";
import type { Plan } from "../../plan/plan.ts";
import { fitsAsValues, mayBeHeavy } from "../../row/growth.ts";
import type { PageRow } from "../../row/page-row.ts";
import { DEFAULT_DECODE, INPUT_STEP, type RecordBatch } from "../record-batch.ts";
import { type ColumnSightings, ColumnWatch } from "./column-watch.ts";
import { finishDeferred } from "./deferred.ts";
import { leafRows } from "./leaves.ts";
import { Program } from "./program.ts";
import { type SourceLabel, SourceOrigin, type TransformSettings } from "./source-origin.ts";
import type { LoggedWarning } from "./warning-log.ts";

/** What has become of a batch of records, or of the next part of one that grew too large. */
export interface TransformResult {
  /** In input order. Each is an event with its dedupe key, or has been filtered or rejected, as its `fate` says. */
  readonly rows: readonly PageRow[];
  readonly warnings: readonly LoggedWarning[];
  readonly columns: ColumnSightings;
}

/**
 * Loads batches of one source's records, and runs the steps on them. It touches no state of the run: whatever the
 * coordinator must count, report or deduplicate is in its results.
 */
export class Transformer {
  private readonly columns: ColumnWatch;
  private readonly program: Program;
  private readonly origin: SourceOrigin;

  constructor(
    private readonly plan: Plan,
    source: SourceLabel,
    private readonly settings: TransformSettings,
  ) {
    this.program = Program.of(plan, settings.observer);
    this.columns = new ColumnWatch(plan.watched);
    this.origin = new SourceOrigin(source, settings, this.columns);
  }

  /** Gives one result for a batch, unless that had no room for all that the steps made of it. */
  async *transform(batch: RecordBatch): AsyncGenerator<TransformResult> {
    const { program, settings } = this;
    const { room } = this.origin;
    const rows = this.load(batch);
    if (settings.observer) for (const row of rows) settings.observer.loaded?.(row);
    this.columns.noteLoaded(rows);
    room.start();
    const running = program.whole.run(rows);
    if (running) await running;
    if (!room.hasDeferred) yield this.resultOf(rows);
    else for await (const finished of finishDeferred(rows, program, room)) yield this.resultOf(finished);
    if (settings.reusesPages) rows[0]?.page.release();
  }

  /** The warnings that are in no result yet: those of a batch that failed or was interrupted. */
  takeWarnings(): readonly LoggedWarning[] {
    return this.origin.warnings.take();
  }

  private load(batch: RecordBatch): PageRow[] {
    const { origin, plan } = this;
    const step = batch.kind === "text" || plan.load?.kind === "loadFile" ? (plan.load ?? INPUT_STEP) : INPUT_STEP;
    const { spareCells } = plan;
    const warn: Loading["warn"] = (code, message, line) => origin.warn(step, code, message, { line });
    if (batch.kind === "objects") return loadItems(batch.items, batch.firstLine, { origin, step, spareCells, warn });

    const { records, load, explainInvalid } = batch;
    if (records.count === 0) return [];
    const by = plan.decode ?? DEFAULT_DECODE;
    const invalid = (record: Buffer): Fault => ({
      code: "invalid_encoding",
      message: explainInvalid(record).message,
      by,
    });
    const rawBytes = (record: Buffer): Buffer => explainInvalid(record).raw;
    return load(checkEncoding(records, invalid), { origin, step, spareCells, warn, rawBytes });
  }

  private resultOf(finished: readonly PageRow[]): TransformResult {
    const rows = leafRows(finished);
    if (this.settings.consumerTakes === "objects" && this.plan.yields === "events") rejectTooHeavyAsObjects(rows);
    return { rows, warnings: this.takeWarnings(), columns: this.columns };
  }
}

/** It is done here, before dedupe, since a rejected record must hide no later one. */
function rejectTooHeavyAsObjects(rows: readonly PageRow[]): void {
  for (const row of rows) if (row.fate === undefined && mayBeHeavy(row)) fitsAsValues(row);
}
