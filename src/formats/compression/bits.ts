import type { ChunkReader } from "../../sources/chunk-reader.ts";
import { Damage } from "../damage.ts";

const LOOKAHEAD = 4;

/** Reads bits, most significant first. Reading past the end of the input gives zeros, and the next `refill` throws. */
export class BitReader {
  private bytes: Buffer;
  /** In bits, within `bytes`. */
  private at = 0;
  private ended = false;

  constructor(private readonly input: ChunkReader) {
    this.bytes = input.held.subarray(0, 0);
  }

  /** When false, 24 bits can be read without a `refill`. */
  get isLow(): boolean {
    return (this.at >> 3) + (this.ended ? 0 : LOOKAHEAD) > this.bytes.length;
  }

  get isPastEnd(): boolean {
    return this.at > this.bytes.length * 8;
  }

  async refill(length = LOOKAHEAD): Promise<void> {
    if (this.isPastEnd) throw new Damage("truncated");
    this.input.take(this.at >> 3);
    this.at &= 7;
    this.ended = !(await this.input.fill(length));
    this.bytes = this.input.held.subarray(0, 1 << 20);
  }

  /** Up to 24 bits. */
  peek(count: number): number {
    const { bytes, at } = this;
    const index = at >> 3;
    const word = (bytes[index] << 24) | (bytes[index + 1] << 16) | (bytes[index + 2] << 8) | bytes[index + 3];
    return (word << (at & 7)) >>> (32 - count);
  }

  skip(count: number): void {
    this.at += count;
  }

  read(count: number): number {
    const value = this.peek(count);
    this.at += count;
    return value;
  }

  /** Like `read`, but first waits for the input to hold these bits. It never waits for more. */
  async wait(count: number): Promise<number> {
    if (this.at + count > this.bytes.length * 8) await this.refill(((this.at & 7) + count + 7) >> 3);
    const value = this.read(count);
    if (this.isPastEnd) throw new Damage("truncated");
    return value;
  }

  /** Leaves the input at the next whole byte. */
  finish(): void {
    this.input.take((this.at + 7) >> 3);
  }
}
