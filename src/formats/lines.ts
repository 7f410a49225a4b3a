import { kernel } from "../kernel/kernel.ts";
import { RESULT } from "../kernel/layout.ts";
import { fillerEnd, type OnNuls } from "./filler.ts";
import { limitRecords } from "./record-lists.ts";
import { type Framer, type Records, SPAN } from "./records.ts";
import type { Emit } from "./stage.ts";

const LF = 10;
const CR = 13;
const BOM_BYTES = 3;
const NOTHING: Buffer = Buffer.alloc(0);
const LINE_END = Buffer.from([LF]);

/** Cuts UTF-8 at LF, CRLF and CR. A line starts after any filler, which stays in the bytes between the records. */
export class LineFramer implements Framer {
  /** The start of a line whose end has not come. */
  private unfinished = NOTHING;
  /** Our own buffer, of which `unfinished` is the start, once a line has outgrown its chunk. */
  private room: Buffer | undefined;
  /** How much of `unfinished` is known to be filler. */
  private filler = 0;
  private line = 1;
  private endedInCr = false;

  constructor(
    private readonly limit: number,
    private readonly keepEmpty: boolean,
    private readonly onNuls?: OnNuls,
  ) {}

  get isMidRecord(): boolean {
    return fillerEnd(this.unfinished, this.filler) < this.unfinished.length;
  }

  push(chunk: Buffer, emit: Emit<Records>): void {
    if (chunk.length === 0) return;
    if (this.unfinished.length === 0) {
      this.split(chunk, this.endedInCr && chunk[0] === LF ? 1 : 0, emit);
      return;
    }
    const rest = this.takeFiller(chunk);
    if (rest.length > 0) this.continueLine(rest, emit);
  }

  end(emit: Emit<Records>): void {
    if (this.isMidRecord) this.push(LINE_END, emit);
    else if (this.unfinished.includes(0)) this.onNuls?.(this.line);
  }

  /**
   * Takes what `chunk` adds to the filler of the unfinished line, and returns the rest. Within a quoted CSV field
   * filler is data, so it is kept until it is too long for any record.
   */
  private takeFiller(chunk: Buffer): Buffer {
    this.filler = fillerEnd(this.unfinished, this.filler);
    const open = this.unfinished.subarray(this.filler);
    if (open.length >= BOM_BYTES) return chunk;
    const length = fillerEnd(open.length > 0 ? Buffer.concat([open, chunk]) : chunk, 0) - open.length;
    if (length <= 0) return chunk;
    if (this.filler > this.limit) this.unfinished = this.unfinished.subarray(0, this.filler);
    else this.append(chunk.subarray(0, length));
    this.filler = this.unfinished.length;
    return chunk.subarray(length);
  }

  private continueLine(chunk: Buffer, emit: Emit<Records>): void {
    const lineEnd = firstLineEnd(chunk);
    // One byte past the limit proves the line too long, so the rest of it is discarded.
    const wanted = Math.max(0, this.filler + Math.max(this.limit + 1, BOM_BYTES) - this.unfinished.length);
    if (lineEnd < 0) this.append(chunk.subarray(0, wanted));
    else {
      if (lineEnd > wanted) this.append(chunk.subarray(0, wanted));
      this.append(lineEnd > wanted ? chunk.subarray(lineEnd) : chunk);
      this.split(this.unfinished, 0, emit);
    }
  }

  private append(bytes: Buffer): void {
    const { unfinished } = this;
    const length = unfinished.length + bytes.length;
    if (
      !this.room &&
      bytes.buffer === unfinished.buffer &&
      bytes.byteOffset === unfinished.byteOffset + unfinished.length
    ) {
      this.unfinished = Buffer.from(unfinished.buffer, unfinished.byteOffset, length);
      return;
    }
    if (!this.room || length > this.room.length) {
      this.room = Buffer.allocUnsafe(length + unfinished.length);
      unfinished.copy(this.room);
    }
    bytes.copy(this.room, unfinished.length);
    this.unfinished = this.room.subarray(0, length);
  }

  private split(bytes: Buffer, from: number, emit: Emit<Records>): void {
    const end = lastLineEnd(bytes) + 1;
    this.unfinished = bytes.subarray(end);
    this.room = undefined;
    this.filler = 0;
    this.endedInCr = bytes[bytes.length - 1] === CR;
    if (end === 0) return;
    const whole = bytes.subarray(0, end);
    const spansAt = kernel.load(whole);
    kernel.reserve(spansAt + 4 * SPAN * end);
    const count = kernel.run.splitLines(from, end, this.keepEmpty ? 1 : 0, spansAt);
    const records = { bytes: whole, count, spans: kernel.take(spansAt, SPAN * count), firstLine: this.line };
    this.line += kernel.words[RESULT >> 2];
    if (kernel.words[(RESULT >> 2) + 1] !== 0) this.reportNuls(whole.subarray(from), records.firstLine);
    emit(limitRecords(records, this.limit));
  }

  private reportNuls(bytes: Buffer, firstLine: number): void {
    for (let at = 0, line = firstLine; at < bytes.length; line++) {
      const start = fillerEnd(bytes, at);
      if (start > at && bytes.subarray(at, start).includes(0)) this.onNuls?.(line);
      for (at = start; bytes[at] !== LF && bytes[at] !== CR; ) at++;
      at += bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1;
    }
  }
}

function firstLineEnd(bytes: Buffer): number {
  const lf = bytes.indexOf(LF);
  const cr = (lf < 0 ? bytes : bytes.subarray(0, lf)).indexOf(CR);
  return cr < 0 ? lf : cr;
}

function lastLineEnd(bytes: Buffer): number {
  const lf = bytes.lastIndexOf(LF);
  return bytes.indexOf(CR, lf + 1) < 0 ? lf : bytes.lastIndexOf(CR);
}
