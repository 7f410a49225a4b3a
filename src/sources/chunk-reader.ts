export const EMPTY: Buffer = Buffer.alloc(0);

/** A stream of bytes that a parser can look into before it decides how much to take. */
export class ChunkReader implements AsyncIterableIterator<Buffer> {
  /** Read from upstream and not yet taken. */
  held: Buffer = EMPTY;
  /** How many bytes `take` has handed out. */
  taken = 0;
  private ended = false;
  private readonly upstream: AsyncIterator<Buffer>;

  constructor(chunks: AsyncIterable<Buffer>) {
    this.upstream = chunks[Symbol.asyncIterator]();
  }

  /** Reads until `length` bytes are held; false if the stream ends first. */
  async fill(length: number): Promise<boolean> {
    const pieces = this.held.length > 0 ? [this.held] : [];
    let total = this.held.length;
    while (total < length && !this.ended) {
      const next = await this.upstream.next();
      if (next.done) this.ended = true;
      else if (next.value.length > 0) total += pieces[pieces.push(next.value) - 1].length;
    }
    if (total > this.held.length) this.held = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces, total);
    return total >= length;
  }

  /** Reads for as long as `isUndecided` holds for the bytes so far, and returns them without taking them. */
  async peek(isUndecided: (head: Buffer) => boolean): Promise<Buffer> {
    let more = this.held.length > 0 || (await this.fill(1));
    while (more && isUndecided(this.held)) more = await this.fill(this.held.length + 1);
    return this.held;
  }

  /** Takes up to `length` of the bytes held. */
  take(length: number): Buffer {
    const { held } = this;
    this.taken += Math.min(length, held.length);
    this.held = length >= held.length ? EMPTY : held.subarray(length);
    return length >= held.length ? held : held.subarray(0, length);
  }

  /** Takes the next `length` bytes as they arrive; fewer if the stream ends first. */
  async *stream(length: number): AsyncGenerator<Buffer> {
    const end = this.taken + length;
    while (this.taken < end && (await this.fill(1))) yield this.take(end - this.taken);
  }

  /** Drops up to `length` bytes, and says how many there were. */
  async skip(length: number): Promise<number> {
    let skipped = 0;
    for await (const chunk of this.stream(length)) skipped += chunk.length;
    return skipped;
  }

  next(): Promise<IteratorResult<Buffer>> {
    if (this.held.length > 0) return Promise.resolve({ done: false, value: this.take(this.held.length) });
    return this.ended ? Promise.resolve({ done: true, value: undefined }) : this.upstream.next();
  }

  async return(): Promise<IteratorResult<Buffer>> {
    this.held = EMPTY;
    if (!this.ended) {
      this.ended = true;
      await this.upstream.return?.();
    }
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
