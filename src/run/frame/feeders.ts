import { warnOfNuls } from "../../formats/filler.ts";
import { limitRecords, recordsOf } from "../../formats/record-lists.ts";
import type { Framer, Records } from "../../formats/records.ts";
import type { Emit } from "../../formats/stage.ts";
import type { Reading } from "../../sources/source.ts";

/** Makes records of what a source gives. */
export interface Feeder<Chunk> {
  /** Cuts a chunk to sizes that keep the event loop turning. */
  pieces(chunk: Chunk): Iterable<Chunk>;
  push(piece: Chunk, emit: Emit<Records>): void;
  end(emit: Emit<Records>): void;
  isMidRecord?(): boolean;
}

/** Until V8 has compiled the hot code it is many times slower, so a process starts with small batches. */
let pieceBytes = 1 << 12;
const WARM_BYTES = 1 << 20;

export function byteFeeder(framer: Framer, batchBytes: number): Feeder<Buffer> {
  return {
    pieces: (chunk) => piecesOf(chunk, batchBytes),
    push: (piece, emit) => framer.push(piece, emit),
    end: (emit) => framer.end(emit),
    isMidRecord: () => framer.isMidRecord,
  };
}

function* piecesOf(chunk: Buffer, batchBytes: number): Generator<Buffer> {
  for (let at = 0; at < chunk.length; ) {
    const size = Math.min(pieceBytes, batchBytes);
    const piece = at === 0 && chunk.length <= size ? chunk : chunk.subarray(at, at + size);
    at += piece.length;
    pieceBytes = Math.min(WARM_BYTES, pieceBytes + Math.floor((piece.length * batchBytes) / 2 ** 21));
    yield piece;
  }
}

/** Without a `framer`, each string is a record. A framer reports NULs itself. */
export function lineFeeder(framer: Framer | undefined, reading: Reading): Feeder<string[]> {
  const onNuls = framer ? undefined : warnOfNuls(reading);
  let line = 1;
  return {
    pieces: (lines) => [lines],
    push(lines, emit) {
      const records = recordsOf(lines, line, onNuls);
      reading.countBytes(records.bytes.length);
      if (framer) framer.push(records.bytes, emit);
      else emit(limitRecords(records, reading.limits.recordBytes));
      line += lines.length;
    },
    end() {},
  };
}
