import { EMPTY } from "../../sources/chunk-reader.ts";
import { type Fault, type Records, SPAN } from "../records.ts";
import { type Extent, joinLines } from "./extent.ts";

const BROKEN_STRING: Fault = {
  code: "invalid_json",
  message: "a string holds a line break. Either its closing quote is missing, or the break must be written as \\n.",
};

/** Gathers elements into batches of records. One that lies within a chunk, on one line, is not copied. */
export class Collector {
  private bytes = EMPTY;
  private isCopy = false;
  private spans: number[] = [];
  private faults: Map<number, Fault> | undefined;
  private firstLine = 0;
  private emit: (records: Records) => void = () => {};
  /** The start of an element that began in an earlier chunk. */
  private held = EMPTY;
  private heldLength = 0;

  constructor(private readonly limit: number) {}

  startChunk(chunk: Buffer, emit: (records: Records) => void): void {
    this.bytes = chunk;
    this.isCopy = false;
    this.emit = emit;
  }

  fits(length: number): boolean {
    return this.heldLength + length <= this.limit;
  }

  /** Keeps a piece of an element, as far as the limit. */
  hold(piece: Buffer): void {
    const length = Math.min(this.heldLength + piece.length, this.limit);
    if (length > this.held.length) {
      const larger = Buffer.allocUnsafe(Math.min(length * 2, this.limit));
      this.held.copy(larger, 0, 0, this.heldLength);
      this.held = larger;
    }
    this.heldLength += piece.copy(this.held, this.heldLength);
  }

  /** Returns the held bytes followed by `piece`, and empties the buffer. */
  release(piece: Buffer = EMPTY): Buffer {
    if (this.heldLength === 0) return piece.subarray(0, this.limit);
    this.hold(piece);
    const whole = this.held.subarray(0, this.heldLength);
    this.held = EMPTY;
    this.heldLength = 0;
    return whole;
  }

  /** Adds the element that ends with this span of the chunk. */
  add(start: number, end: number, line: number, extent: Extent): void {
    const fault = extent.hasLineBreakInString ? BROKEN_STRING : undefined;
    const mustJoin = extent.hasLineBreak && !fault;
    if (this.heldLength > 0) {
      const whole = this.release(this.bytes.subarray(start, end));
      this.emitAlone(mustJoin ? whole.subarray(0, joinLines(whole, 0, whole.length)) : whole, line, fault);
      return;
    }
    if (mustJoin && !this.isCopy) {
      this.bytes = Buffer.from(this.bytes);
      this.isCopy = true;
    }
    if (this.spans.length === 0) this.firstLine = line;
    if (fault) this.faults = (this.faults ?? new Map()).set(this.spans.length / SPAN, fault);
    this.spans.push(start, mustJoin ? joinLines(this.bytes, start, end) : end, line - this.firstLine);
  }

  /** Rejects the element that this piece takes past the limit. */
  addTooLarge(piece: Buffer, line: number): void {
    const fix = 'Raise the limit, or if the element wraps the records, name their key as "path".';
    const message = `the element is larger than limits.recordBytes (${this.limit} bytes). ${fix}`;
    this.emitAlone(this.release(piece), line, { code: "record_too_large", message, truncated: true });
  }

  flush(): void {
    const { bytes, spans, firstLine, faults } = this;
    if (spans.length === 0) return;
    this.spans = [];
    this.faults = undefined;
    this.emit({ bytes, count: spans.length / SPAN, spans: Int32Array.from(spans), firstLine, faults });
  }

  private emitAlone(bytes: Buffer, firstLine: number, fault: Fault | undefined): void {
    this.flush();
    const faults = fault && new Map([[0, fault]]);
    this.emit({ bytes, count: 1, spans: Int32Array.of(0, bytes.length, 0), firstLine, faults });
  }
}
