import { kernel } from "../kernel/kernel.ts";
import { RESULT } from "../kernel/layout.ts";
import { limitRecords } from "./record-lists.ts";
import { type Framer, type Records, SPAN } from "./records.ts";
import type { Emit } from "./stage.ts";

const LF = 10;
const CR = 13;
const NOTHING: Buffer = Buffer.alloc(0);
const LINE_END = Buffer.from([LF]);

/** Cuts UTF-8 at LF, CRLF and CR. */
export class LineFramer implements Framer {
  /** The start of a line whose end has not come. */
  private unfinished = NOTHING;
  /** Our own buffer, of which `unfinished` is the start, once a line has outgrown its chunk. */
  private room: Buffer | undefined;
  private line = 1;
  private endedInCr = false;

  constructor(
    private readonly limit: number,
    private readonly keepEmpty: boolean,
  ) {}

  get isMidRecord(): boolean {
    return this.unfinished.length > 0;
  }

  push(chunk: Buffer, emit: Emit<Records>): void {
    if (chunk.length === 0) return;
    if (this.unfinished.length === 0) {
      this.split(chunk, this.endedInCr && chunk[0] === LF ? 1 : 0, emit);
      return;
    }
    const lineEnd = firstLineEnd(chunk);
    // One byte past the limit proves the line too long; the rest of it is let go.
    const wanted = Math.max(0, this.limit + 1 - this.unfinished.length);
    if (lineEnd < 0) this.append(chunk.subarray(0, wanted));
    else {
      if (lineEnd > wanted) this.append(chunk.subarray(0, wanted));
      this.append(lineEnd > wanted ? chunk.subarray(lineEnd) : chunk);
      this.split(this.unfinished, 0, emit);
    }
  }

  end(emit: Emit<Records>): void {
    if (this.isMidRecord) this.push(LINE_END, emit);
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
    this.endedInCr = bytes[bytes.length - 1] === CR;
    if (end === 0) return;
    const whole = bytes.subarray(0, end);
    const spansAt = kernel.load(whole);
    kernel.reserve(spansAt + 4 * SPAN * end);
    const count = kernel.run.splitLines(from, end, this.keepEmpty ? 1 : 0, spansAt);
    const records = { bytes: whole, count, spans: kernel.take(spansAt, SPAN * count), firstLine: this.line };
    this.line += kernel.words[RESULT >> 2];
    emit(limitRecords(records, this.limit));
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
