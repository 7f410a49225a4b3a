import { types } from "node:util";
import { SourceError } from "../lib/errors.ts";
import type { Puller } from "./puller.ts";

/** Small chunks are joined up to this size, which spreads the cost of a batch. */
export const PAGE_BYTES = 1 << 16;

/** A source's chunks as buffers that the producer cannot reuse. Small chunks that have already arrived are joined. */
export class ContentChunks implements AsyncIterableIterator<Buffer> {
  /** The rest of a large chunk, which is copied a piece at a time. */
  private large: string | Uint8Array | undefined;
  private largeAt = 0;
  /** A high surrogate whose low surrogate may start the next string. */
  private half = "";
  private items = 0;
  private startsObject = false;
  /** Called at the end if the content came as several items of text, none of which held a line end. */
  onNoLineEnd: (() => void) | undefined;

  constructor(
    /** An open source, or how to open one. */
    private puller: Puller | (() => Promise<Puller>),
    private readonly name: string | undefined,
    private readonly counter: { countBytes(bytes: number): void },
    /** The producer is ours, and never reuses a buffer. */
    private readonly isTrusted: boolean,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Buffer>> {
    if (typeof this.puller === "function") this.puller = await this.puller();
    const pieces: Buffer[] = [];
    let size = 0;
    const accept = (chunk: unknown): boolean => {
      const piece = this.start(chunk);
      pieces.push(piece);
      size += piece.length;
      return size < PAGE_BYTES && this.large === undefined && pieces.length < 4096;
    };
    if (this.large !== undefined) pieces.push(this.continueLarge(this.large));
    else if (!(await this.puller.take(accept))) {
      if (this.items > 1) this.onNoLineEnd?.();
      this.onNoLineEnd = undefined;
      if (this.half === "") return { done: true, value: undefined };
      pieces.push(this.encode(""));
    }
    const value = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    this.counter.countBytes(value.length);
    return { done: false, value };
  }

  async return(): Promise<IteratorResult<Buffer>> {
    if (typeof this.puller !== "function") await this.puller.close();
    return { done: true, value: undefined };
  }

  private start(chunk: unknown): Buffer {
    if (this.isTrusted) return chunk as Buffer;
    const content = typeof chunk === "string" ? chunk : asBytes(chunk);
    if (content === undefined) {
      throw new SourceError(
        "bad_input",
        this.name,
        "gave something other than bytes or text. For parsed objects, start the config with the event steps.",
      );
    }
    if (this.onNoLineEnd && content.length > 0) this.countItem(content);
    this.largeAt = 0;
    return content.length === 0 ? Buffer.alloc(0) : this.continueLarge(content);
  }

  private countItem(content: string | Uint8Array): void {
    const isText = typeof content === "string";
    // A control byte is a line end, or else the data is not plain text.
    if (isText ? /[\r\n]/.test(content) : content.some((byte) => byte < 0x20 && byte !== 9))
      this.onNoLineEnd = undefined;
    // One JSON object often comes in pieces, and without a line end.
    const startsObject = (isText ? content.charCodeAt(0) : content[0]) === 0x7b;
    if (this.items === 0) this.startsObject = startsObject;
    if (startsObject || !this.startsObject) this.items++;
  }

  private continueLarge(content: string | Uint8Array): Buffer {
    const start = this.largeAt;
    this.largeAt += 4 * PAGE_BYTES;
    this.large = this.largeAt < content.length ? content : undefined;
    return typeof content === "string"
      ? this.encode(content.slice(start, this.largeAt))
      : Buffer.from(content.subarray(start, this.largeAt));
  }

  private encode(text: string): Buffer {
    const whole = this.half + text;
    const endsInHalf = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800;
    this.half = endsInHalf ? text.slice(-1) : "";
    return Buffer.from(endsInHalf ? whole.slice(0, -1) : whole);
  }
}

export function asBytes(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return types.isArrayBuffer(value) ? new Uint8Array(value) : undefined;
}
