// Shares one source's batches among the threads, and gives the results in input order. The run's own thread reads,
// frames and passes results on; it transforms a batch only when no other thread has room for it.
import { isUtf8 } from "node:buffer";
import { EventmillError } from "../../lib/errors.ts";
import { pack } from "../../lib/values/packed.ts";
import { BATCH_BYTES, type RecordBatch, type TextBatch } from "../record-batch.ts";
import { RowBatch } from "../transform/event-batch.ts";
import type { SourceLabel } from "../transform/source-origin.ts";
import type { Transformer, TransformResult } from "../transform/transformer.ts";
import { type LoggedWarning, messageOfFindings } from "../transform/warning-log.ts";
import type { BatchThread } from "./batch-thread.ts";
import type { HeldReports } from "./held-reports.ts";
import type { SentLabel } from "./messages.ts";
import { unpackEvents } from "./parcels.ts";
import type { ThreadPool } from "./thread-pool.ts";

/** A batch that has been read, or the end of the source, waiting for its turn. */
type Turn = { readonly report: () => void } & (
  | { readonly kind: "sent"; readonly thread: BatchThread; readonly batch: TextBatch }
  | { readonly kind: "own"; readonly first: TransformResult; readonly rest: AsyncGenerator<TransformResult> }
  | { readonly kind: "failure"; readonly error: unknown; readonly warnings: readonly LoggedWarning[] }
  | { readonly kind: "end" }
);

/** What a read has given, with what it reported on the way. */
type Read = { readonly report: () => void } & (
  | { readonly batch: RecordBatch | undefined }
  | { readonly error: unknown }
);

export class Spread {
  private readonly turns: Turn[] = [];
  private readonly label: SentLabel;
  private readonly subjectsWarnedOf = new Set<string>();
  private read: Read | "pending" | undefined;
  /** Nothing follows the last turn. */
  private isEnded = false;
  /** The transformer is part-way through a batch. */
  private isBusy = false;
  private isFirst = true;

  constructor(
    private readonly batches: AsyncIterator<RecordBatch>,
    { name, date, context }: SourceLabel,
    private readonly transformer: Transformer,
    private readonly pool: ThreadPool,
    private readonly reports: HeldReports,
  ) {
    this.label = { name, date, context: pack(context) };
  }

  async *results(): AsyncGenerator<TransformResult> {
    const { turns, pool } = this;
    try {
      while (true) {
        pool.poll();
        if (!this.read && !this.isEnded && turns.length < pool.window) this.startReading();
        const [turn] = turns;
        const read = this.read === "pending" ? undefined : this.read;
        if (read && this.send(read)) continue;
        if (turn && (turn.kind !== "sent" || turn.thread.answers.length > 0)) {
          turn.report();
          if (turn.kind === "end") return;
          yield* this.resultsOf(turn);
        } else if (read && !this.isBusy) await this.transformHere(read);
        else await pool.news(turn?.thread);
      }
    } finally {
      // A read of a quiet source may never return. Leaving early ends the run, and that closes the source.
      const closing = this.batches.return?.().catch(() => {});
      if (this.read !== "pending") await closing;
    }
  }

  private startReading(): void {
    const { reports } = this;
    const arrive = (outcome: { batch: RecordBatch | undefined } | { error: unknown }): void => {
      this.read = { ...outcome, report: reports.release() };
      this.pool.notify();
    };
    this.read = "pending";
    reports.hold();
    this.batches.next().then(
      ({ done, value }) => arrive({ batch: done ? undefined : value }),
      (error) => arrive({ error }),
    );
  }

  /** A source's first batch is never sent: it may be the only one. */
  private sendable(read: Read): TextBatch | undefined {
    return !this.isFirst && "batch" in read && read.batch && canBeSent(read.batch) ? read.batch : undefined;
  }

  private send(read: Read): boolean {
    const thread = this.pool.available;
    const batch = thread && this.sendable(read);
    if (!thread || !batch) return false;
    thread.send(batch, this.label);
    this.turns.push({ kind: "sent", thread, batch, report: read.report });
    this.read = undefined;
    return true;
  }

  private async transformHere(read: Read): Promise<void> {
    const { transformer, turns } = this;
    const { report } = read;
    const sendable = this.sendable(read);
    this.read = undefined;
    this.isFirst = false;
    try {
      if ("error" in read) throw read.error;
      const { batch } = read;
      if (!batch) {
        this.isEnded = true;
        turns.push({ kind: "end", report });
        return;
      }
      const start = performance.now();
      const rest = transformer.transform([batch]);
      const first: TransformResult = (await rest.next()).value;
      if (sendable) this.pool.noteOwnWork(sendable.records.bytes.length, performance.now() - start);
      this.isBusy = !first.endsBatch;
      turns.push({ kind: "own", first, rest, report });
    } catch (error) {
      this.isEnded = true;
      turns.push({ kind: "failure", error, warnings: transformer.takeWarnings(), report });
    }
  }

  /** Gives what there is of the first turn, and takes that off the queue if it is complete. */
  private async *resultsOf(turn: Exclude<Turn, { kind: "end" }>): AsyncGenerator<TransformResult> {
    if (turn.kind === "own") {
      yield this.withoutRepeats(turn.first);
      for await (const result of turn.rest) yield this.withoutRepeats(result);
      if (!turn.first.endsBatch) this.isBusy = false;
      this.turns.shift();
      return;
    }
    const answer = turn.kind === "sent" ? turn.thread.take() : turn;
    if (answer?.kind === "failure") {
      yield this.withoutRepeats({ events: new RowBatch([]), warnings: answer.warnings, endsBatch: true });
      if ("error" in answer) throw answer.error;
      throw answer.code === undefined ? new Error(answer.message) : new EventmillError(answer.code, answer.message);
    }
    if (!answer || turn.kind !== "sent") return;
    const { origin, columns } = this.transformer;
    if (answer.columns) columns.merge(answer.columns);
    if (answer.endsBatch) this.turns.shift();
    yield this.withoutRepeats({ ...answer, events: unpackEvents(answer.events, turn.batch, origin) });
  }

  /** Each thread reports a finding the first time that it meets it. */
  private withoutRepeats(result: TransformResult): TransformResult {
    if (!result.warnings.some(({ findings }) => findings)) return result;
    const seen = this.subjectsWarnedOf;
    const warnings = result.warnings.flatMap((warning) => {
      if (!warning.findings) return warning;
      const isNew = (subject: string) => seen.size < seen.add(`${warning.step.position} ${subject}`).size;
      const fresh = new Map([...warning.findings].filter(([subject]) => isNew(subject)));
      return fresh.size > 0 ? { ...warning, message: messageOfFindings(fresh) } : [];
    });
    return { ...result, warnings };
  }
}

/** Only the run's own thread can explain a fault, and a huge record is not worth copying. */
function canBeSent(batch: RecordBatch): batch is TextBatch {
  if (batch.kind !== "text") return false;
  const { count, faults, bytes } = batch.records;
  return count > 0 && !faults && bytes.length <= 4 * BATCH_BYTES.lines && isUtf8(bytes);
}
