import type { Format, Loading } from "../../formats/format.ts";
import { checkEncoding, sliceRecords } from "../../formats/record-lists.ts";
import { type Framer, type Records, SPAN } from "../../formats/records.ts";
import { Chain, type Emit } from "../../formats/stage.ts";
import { textLoader } from "../../formats/text-loader.ts";
import { isSlow, type Lifetime } from "../../lib/lifetime.ts";
import type { StepContext } from "../../plan/builder.ts";
import type { Program } from "../../plan/compiled-config.ts";
import type { PageRow, StepPlace } from "../../row/page-row.ts";
import { PAGE_BYTES } from "../../sources/content.ts";
import type { DecodedPart, Growth } from "../../sources/source.ts";
import type { SourceRun } from "../transform/source-context.ts";
import { lineStages } from "./line-stages.ts";

export type Rows = AsyncGenerator<PageRow[]>;

export const INPUT_STEP: StepPlace = { name: "input", position: "" };
export const DEFAULT_DECODE: StepPlace = { name: "decode", position: "" };
export const PAGE_RECORDS = 2048;

/** Makes records of what a source gives. */
export interface Feeder<Chunk> {
  /** Cuts a chunk to sizes that keep the event loop turning. */
  pieces(chunk: Chunk): Iterable<Chunk>;
  push(piece: Chunk, emit: Emit<Records>): void;
  end(emit: Emit<Records>): void;
  isMidRecord?(): boolean;
}

/** Until V8 has compiled the hot code it is many times slower, so a process starts with small batches. */
let pieceBytes = PAGE_BYTES >> 4;

export function byteFeeder(framer: Framer): Feeder<Buffer> {
  return {
    *pieces(chunk) {
      for (let at = 0; at < chunk.length; ) {
        const piece = at === 0 && chunk.length <= pieceBytes ? chunk : chunk.subarray(at, at + pieceBytes);
        at += piece.length;
        pieceBytes = Math.min(PAGE_BYTES, pieceBytes + (piece.length >> 5));
        yield piece;
      }
    },
    push: (piece, emit) => framer.push(piece, emit),
    end: (emit) => framer.end(emit),
    isMidRecord: () => framer.isMidRecord,
  };
}

export class RecordReader {
  private readonly ready: Records[] = [];
  private readonly chain: Chain<Records>;
  private readonly load: (records: Records) => PageRow[];

  constructor(
    program: Program,
    source: SourceRun,
    private readonly lifetime: Lifetime,
    steps: readonly StepContext[],
    explainInvalid: DecodedPart["explainInvalid"],
  ) {
    const { load, spareCells, wantedColumns } = program;
    const step = load ?? INPUT_STEP;
    const loading: Loading = {
      origin: source,
      reading: source.readingFor(step),
      step,
      spareCells,
      wantedColumns,
      explainInvalid,
    };
    const loader =
      load?.kind === "load" ? (load.built as Format).start(loading) : textLoader(loading, load !== undefined);
    const by = program.decode ?? DEFAULT_DECODE;
    const invalid = (record: Buffer) => ({ code: "invalid_encoding", message: explainInvalid(record).message, by });
    this.load = (records) => loader.load(checkEncoding(records, invalid));
    this.chain = new Chain(lineStages(steps, program, loader, source), (records) => this.ready.push(records));
  }

  async *read<Chunk>(chunks: AsyncIterable<Chunk>, feeder: Feeder<Chunk>, mayBeLive: boolean, growth?: Growth): Rows {
    const { chain, lifetime } = this;
    const input = chunks[Symbol.asyncIterator]();
    let failure: { error: unknown } | undefined;
    let isInChain = false;
    let growing: Growth | undefined;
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
          chain.release();
          for (const rows of this.pages()) yield rows;
        }
        const { done, value } = await coming;
        if (done) {
          if (growth?.isGrowing()) growing = growth;
          if (growing && feeder.isMidRecord?.()) growing.hasHeldBack = true;
          else feeder.end(push);
          break;
        }
        for (const piece of feeder.pieces(value)) {
          feeder.push(piece, push);
          if (chain.isDone) break;
          if (this.ready.length === 0) await lifetime.breathe();
          for (const rows of this.pages()) yield rows;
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
    do {
      if (chain.isBehind) yield* this.catchUp();
      if (failure || !growing) chain.end(failure !== undefined);
      else if (chain.pause()) growing.hasHeldBack = true;
    } while (chain.isBehind);
    for (const rows of this.pages()) yield rows;
    if (failure) throw failure.error;
  }

  private async *catchUp(): Rows {
    while (this.chain.isBehind) {
      await this.lifetime.yieldIfOverdue();
      this.chain.resume();
      for (const rows of this.pages()) yield rows;
    }
  }

  /** Loads what is ready a page at a time. A page may be empty, so that blank input does not hold the event loop. */
  private *pages(): Generator<PageRow[]> {
    for (const records of this.ready.splice(0)) {
      const { count, spans } = records;
      if (count === 0) yield [];
      for (let from = 0, to = 0; from < count; from = to) {
        to = Math.min(count, from + PAGE_RECORDS);
        while (to > from + 1 && spans[SPAN * to - 2] - spans[SPAN * from] > 2 * PAGE_BYTES)
          to = from + ((to - from) >> 1);
        yield this.load(sliceRecords(records, from, to));
      }
    }
  }
}
