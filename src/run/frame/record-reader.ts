import type { Framing, TextSource } from "../../formats/format.ts";
import { sliceRecords } from "../../formats/record-lists.ts";
import { type Records, SPAN } from "../../formats/records.ts";
import { RepeatCounter } from "../../formats/repeat-counts.ts";
import { isRejectedWhole } from "../../formats/sniff.ts";
import { Chain } from "../../formats/stage.ts";
import type { SourceError } from "../../lib/errors.ts";
import { isSlow } from "../../lib/event-loop.ts";
import type { Lifetime } from "../../lib/lifetime.ts";
import type { LineStep, Plan } from "../../plan/plan.ts";
import type { Part, UnfinishedFile } from "../../sources/source.ts";
import { type ReadingContext, StepReading } from "../context.ts";
import { DEFAULT_DECODE, MOST_BATCH_RECORDS, type RecordBatch } from "../record-batch.ts";
import type { Feeder } from "./feeders.ts";
import { lineStages, skipping } from "./line-stages.ts";

/** Feeds one source's text through the line steps and the format's own stages, and batches what comes out. */
export class RecordReader {
  readonly framing: Framing;
  private readonly ready: Records[] = [];
  private readonly chain: Chain<Records>;
  private readonly lifetime: Lifetime;
  private readonly batchBytes: number;
  private readonly nulLines: TextSource["nulLines"];
  private readonly batchOf: (records: Records) => RecordBatch;

  constructor(
    { name, explainInvalid, nulLines }: Pick<TextSource, "name" | "explainInvalid" | "nulLines">,
    steps: readonly LineStep[],
    { load, wantedColumns, repeatCount }: Plan,
    run: ReadingContext,
  ) {
    const format = load?.kind === "load" ? load : undefined;
    const framing: Framing =
      format?.work.start?.({
        name,
        explainInvalid,
        nulLines,
        wantedColumns,
        reading: new StepReading(run, format, name),
        skip: skipping(format, name, run),
      }) ?? {};
    this.framing = framing;
    const stages = lineStages(steps, load && framing, name, run);
    this.chain = new Chain(stages, (records) => this.ready.push(records));
    this.lifetime = run.lifetime;
    this.batchBytes = run.batchBytes;
    this.nulLines = nulLines;
    let layout: unknown;
    const counter = repeatCount ? new RepeatCounter() : undefined;
    this.batchOf = (framed) => {
      const records = counter ? { ...framed, repeats: counter.numbersOf(framed) } : framed;
      if (records.count > 0) layout = framing.layoutOf?.(records) ?? layout ?? framing.layout?.();
      return { kind: "text", records, layout, explainInvalid };
    };
  }

  async *read<Chunk>(
    chunks: AsyncIterable<Chunk>,
    feeder: Feeder<Chunk>,
    mayBeLive: boolean,
    part?: Part,
  ): AsyncGenerator<RecordBatch> {
    const { chain, lifetime } = this;
    const input = chunks[Symbol.asyncIterator]();
    let failure: { error: unknown } | undefined;
    let isInChain = false;
    let stillWritten: UnfinishedFile | undefined;
    const push = (records: Records): void => {
      isInChain = true;
      chain.push(records);
      isInChain = false;
    };
    try {
      while (!chain.isDone) {
        const coming = input.next();
        const patience = mayBeLive ? chain.patience : undefined;
        if (patience !== undefined && (await isSlow(coming, patience))) {
          chain.release(feeder.isMidRecord?.() ?? false);
          for (const batch of this.batches()) yield batch;
        }
        const { done, value } = await coming;
        if (done) {
          if (part?.unfinished?.isBeingWritten()) stillWritten = part.unfinished;
          if (stillWritten && feeder.isMidRecord?.()) stillWritten.hasHeldBack = true;
          else feeder.end(push);
          break;
        }
        for (const piece of feeder.pieces(value)) {
          feeder.push(piece, push);
          if (chain.isDone) break;
          const turn = lifetime.yieldToEventLoop();
          if (turn) await turn;
          for (const batch of this.batches()) yield batch;
          if (chain.isBehind) yield* this.catchUp();
        }
      }
    } catch (error) {
      if (lifetime.isOver) throw error;
      // Damage beyond the lines that `head` wanted would not have been read with smaller chunks.
      if (isInChain || !chain.isDone) failure = { error };
    } finally {
      await input.return?.();
    }
    try {
      do {
        if (chain.isBehind) yield* this.catchUp();
        if (failure || !stillWritten) chain.end(failure !== undefined);
        else if (chain.pause()) stillWritten.hasHeldBack = true;
      } while (chain.isBehind);
    } catch (error) {
      if (!part || !isRejectedWhole(error, part)) throw error;
      failure ??= { error };
    }
    if (!stillWritten?.hasHeldBack) this.nulLines?.warnThrough(Infinity);
    for (const batch of this.batches()) yield batch;
    if (!failure) return;
    if (!part || !isRejectedWhole(failure.error, part)) throw failure.error;
    yield rejectOfSource(failure.error);
  }

  private async *catchUp(): AsyncGenerator<RecordBatch> {
    while (this.chain.isBehind) {
      await this.lifetime.yieldIfOverdue();
      this.chain.resume();
      for (const batch of this.batches()) yield batch;
    }
  }

  /** Cuts what is ready into batches. One may be empty, so that blank input does not hold the event loop. */
  private *batches(): Generator<RecordBatch> {
    for (const records of this.ready.splice(0)) {
      const { count, spans } = records;
      if (count === 0) yield this.batchOf(records);
      for (let from = 0, to = 0; from < count; from = to) {
        to = Math.min(count, from + MOST_BATCH_RECORDS);
        while (to > from + 1 && spans[SPAN * to - 2] - spans[SPAN * from] > 2 * this.batchBytes)
          to = from + ((to - from) >> 1);
        yield this.batchOf(sliceRecords(records, from, to));
      }
    }
  }
}

/** It holds none of the source's bytes, so it is marked as cut, and no replay takes it for a record. */
function rejectOfSource({ code, message, source = "input" }: SourceError): RecordBatch {
  const fault = { code, message: message.slice(`${source}: `.length), truncated: true, by: DEFAULT_DECODE } as const;
  return { kind: "objects", items: [{ fault, raw: "" }], lineOf: () => 1 };
}
