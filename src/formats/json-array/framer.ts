import { SourceError } from "../../lib/errors.ts";
import { fillerEnd, type OnNuls } from "../filler.ts";
import type { Framer, Records } from "../records.ts";
import { Collector } from "./collector.ts";
import type { ElementFilter, ValueAction } from "./element-filter.ts";
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  CR,
  Extent,
  isSpace,
  LF,
  OPEN_ARRAY,
  QUOTE,
  startsValue,
} from "./extent.ts";
import { NO_WRAPPER, WrapperProbe } from "./wrapper.ts";

/** Concatenated files keep their BOMs, so one may come between top-level values. */
const BOM = Buffer.of(0xef, 0xbb, 0xbf);

/** Checks the grammar of the containers around the records, and leaves the records themselves to `Extent`. */
export class JsonArrayFramer implements Framer {
  private readonly extent = new Extent();
  private readonly probe = new WrapperProbe();
  private readonly collector: Collector;
  /** The bracket that will close each container we are in. */
  private readonly closers: number[] = [];
  private expected: "a value" | "a key" | "a colon" | "a comma" = "a value";
  private isEmpty = false;
  private key: string | undefined;
  /** What is being done with the value or key that we are inside. */
  private action: Exclude<ValueAction, "enter"> | "key" | undefined;
  private startLine = 1;
  /** How many bytes of a BOM have come. */
  private bomBytes = 0;
  private lineWithNuls = 0;

  constructor(
    private readonly filter: ElementFilter,
    recordBytes: number,
    private readonly source: string | undefined,
    private readonly onNuls?: OnNuls,
  ) {
    this.collector = new Collector(recordBytes);
  }

  get isMidRecord(): boolean {
    return this.action !== undefined || this.closers.length > 0 || this.bomBytes > 0;
  }

  push(chunk: Buffer, emit: (records: Records) => void): void {
    this.collector.startChunk(chunk, emit);
    try {
      for (let at = 0; at < chunk.length; ) at = this.action ? this.inside(chunk, at) : this.between(chunk, at);
      this.extent.lastByte = chunk.at(-1) ?? this.extent.lastByte;
    } finally {
      this.collector.flush();
    }
  }

  end(emit: (records: Records) => void): void {
    if (this.bomBytes > 0) throw this.corrupt("expected a value");
    if (this.action && this.extent.isWord && this.closers.length === 0) this.push(Buffer.of(LF), emit);
    if (this.isMidRecord) {
      const open = this.action ? `the value that starts on line ${this.startLine}` : "an array or object";
      const problem = `the JSON ends inside ${open}: it is cut short, or a bracket or quote is missing.`;
      throw new SourceError("source_truncated", this.source, `${problem} The records before that point were read.`);
    }
    this.filter.end?.();
  }

  /** Takes one byte of white space or punctuation, or begins a value or key. */
  private between(chunk: Buffer, at: number): number {
    const byte = chunk[at];
    if (this.bomBytes > 0 || ((byte === 0 || byte === BOM[0]) && this.closers.length === 0))
      return this.skipFiller(chunk, at);
    if (byte === LF || byte === CR) this.extent.countLine(chunk, at);
    if (isSpace(byte)) return at + 1;
    const { expected, isEmpty, closers } = this;
    const closer = closers.at(-1);
    this.isEmpty = false;
    if (byte === closer && (isEmpty || expected === "a comma")) {
      closers.pop();
      this.finishValue();
    } else if (expected === "a comma" && byte === COMMA) this.expected = closer === CLOSE_ARRAY ? "a value" : "a key";
    else if (expected === "a colon" && byte === COLON) this.expected = "a value";
    else if (expected === "a key" && byte === QUOTE) return this.begin("key", byte, at);
    else if (expected === "a value" && startsValue(byte)) {
      const action = this.filter.choose(byte, { depth: closers.length, key: this.key, line: this.extent.line });
      if (action !== "enter") return this.begin(action, byte, at);
      this.enter(byte === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT);
    } else {
      const found = byte < 0x80 ? JSON.stringify(String.fromCharCode(byte)) : `the byte 0x${byte.toString(16)}`;
      const orClose = expected === "a comma" ? ` or "${String.fromCharCode(closer as number)}"` : "";
      throw this.corrupt(`expected ${expected}${orClose} but found ${found}`);
    }
    return at + 1;
  }

  /** Skips NULs and BOMs between top-level values. Inside a container, NULs have overwritten data, which is damage. */
  private skipFiller(chunk: Buffer, at: number): number {
    if (this.bomBytes === 0 && chunk[at] === 0) {
      if (this.lineWithNuls < this.extent.line) this.onNuls?.(this.extent.line);
      this.lineWithNuls = this.extent.line;
      return fillerEnd(chunk, at);
    }
    if (chunk[at] !== BOM[this.bomBytes]) throw this.corrupt("expected a value");
    this.bomBytes = (this.bomBytes + 1) % BOM.length;
    return at + 1;
  }

  private begin(action: typeof this.action, first: number, at: number): number {
    this.action = action;
    this.startLine = this.extent.line;
    this.extent.begin(first);
    return at;
  }

  /** Reads on in a value or key, to its end or the chunk's. */
  private inside(chunk: Buffer, start: number): number {
    const { collector, extent } = this;
    if (this.action === "probe") {
      const opened = this.probe.scan(chunk, start);
      if (opened >= 0) return this.enterWrapper(chunk.subarray(0, opened), start);
      if (opened === NO_WRAPPER) this.action = "yield";
    }
    const end = extent.scan(chunk, start);
    const stop = end < 0 ? chunk.length : end;
    if (this.action === "key" || this.action === "probe") {
      if (end < 0) collector.hold(chunk.subarray(start));
      else if (this.action === "key") return this.finishKey(chunk.subarray(start, end), end);
      else throw this.corrupt("expected a value");
    } else if (this.action === "yield") {
      if (!collector.fits(stop - start)) {
        collector.addTooLarge(chunk.subarray(start, stop), this.startLine);
        this.action = "skip";
      } else if (end < 0) collector.hold(chunk.subarray(start));
      else collector.add(start, end, this.startLine, extent);
    }
    if (end >= 0) this.finishValue();
    return stop;
  }

  private enterWrapper(opening: Buffer, start: number): number {
    this.extent.scan(opening, start);
    this.collector.release();
    this.action = undefined;
    this.enter(CLOSE_OBJECT);
    this.enter(CLOSE_ARRAY);
    return opening.length;
  }

  private enter(closer: number): void {
    this.closers.push(closer);
    this.expected = closer === CLOSE_ARRAY ? "a value" : "a key";
    this.isEmpty = true;
    this.key = undefined;
  }

  private finishKey(lastPiece: Buffer, end: number): number {
    try {
      this.key = JSON.parse(this.collector.release(lastPiece).toString());
    } catch {
      throw this.corrupt("a key is not a valid string, or is larger than limits.recordBytes");
    }
    this.action = undefined;
    this.expected = "a colon";
    return end;
  }

  private finishValue(): void {
    this.action = this.key = undefined;
    this.expected = this.closers.length > 0 ? "a comma" : "a value";
  }

  private corrupt(detail: string): SourceError {
    const problem = `the JSON is damaged on line ${this.extent.line}: ${detail}. The records before that were read.`;
    return new SourceError("source_corrupt", this.source, problem);
  }
}
