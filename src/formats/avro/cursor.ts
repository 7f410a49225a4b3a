import { isUtf8 } from "node:buffer";
import type { Limits } from "../../lib/limits.ts";
import { integer } from "../../lib/values/numbers.ts";
import type { Value } from "../../lib/values/value.ts";
import { BYTE_WEIGHT, CONTAINER_WEIGHT, mostWeight, tooLargeMessage, weightOf } from "../../lib/values/weight.ts";
import { EMPTY } from "../../sources/chunk-reader.ts";
import { Damage } from "../damage.ts";
import type { Fault } from "../records.ts";

/** Thrown when a value goes on past the bytes at hand. It is made once, since a stack trace would cost more than the retry. */
export const NEEDS_MORE = new Damage("truncated");

/** A record has no stated length, so one that is past a limit must still be walked to its end: up to this many times the limit. */
export const OVERRUN = 4;
const TEXT_WEIGHT = 48;
/** Seven bytes hold 49 bits, which a `number` takes exactly. */
const SHORT_VARINT_BYTES = 7;

/** Reads Avro's binary encoding, and notes what is wrong with the record that it is in. */
export class Cursor {
  bytes: Buffer = EMPTY;
  at = 0;
  weight = 0;
  fault: Fault | undefined;
  /** The record is too heavy to hold, so its containers stay empty. */
  discards = false;
  readonly warnings: Fault[] = [];
  private depth = 0;
  private readonly mostWeight: number;

  constructor(readonly limits: Readonly<Limits>) {
    this.mostWeight = mostWeight(limits);
  }

  startRecord(bytes: Buffer, at: number): void {
    this.bytes = bytes;
    this.at = at;
    this.weight = this.depth = 0;
    this.fault = undefined;
    this.discards = false;
    if (this.warnings.length > 0) this.warnings.length = 0;
  }

  long(): number | bigint {
    const start = this.at;
    let zigzag = 0;
    for (let count = 0, scale = 1; count < SHORT_VARINT_BYTES; count++, scale *= 128) {
      const byte = this.bytes[this.advance(1)];
      zigzag += (byte & 0x7f) * scale;
      if (byte < 0x80) return zigzag & 1 ? -(zigzag + 1) / 2 : zigzag / 2;
    }
    let high = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      byte = this.bytes[this.advance(1)];
      if (this.at - start === 10 && byte > 1) throw new Damage("corrupt", "an integer of more than 64 bits");
      high |= (byte & 0x7f) << shift;
    }
    const whole = (BigInt(high) << 49n) | BigInt(zigzag);
    return integer((whole >> 1n) ^ -(whole & 1n));
  }

  int(): number {
    const value = this.long();
    if (typeof value !== "number" || (value | 0) !== value) throw new Damage("corrupt", "an int of more than 32 bits");
    return value;
  }

  /** A length, a count or an index. */
  size(): number {
    const value = this.long();
    if (typeof value !== "number" || value < 0)
      throw new Damage("corrupt", "a length or an index that is out of range");
    return value;
  }

  /** The number of items in the next block of an array or a map. A negative one is followed by the block's size. */
  itemCount(): number {
    const count = Number(this.long());
    if (count < 0) this.size();
    return Math.abs(count);
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.advance(length), this.at);
  }

  text(column: string): string {
    const start = this.advance(this.size());
    const text = this.bytes.toString("utf8", start, this.at);
    if (!text.includes("\uFFFD") || isUtf8(this.bytes.subarray(start, this.at))) return text;
    const message = `column "${column}" holds text that is not valid UTF-8. The raw record has it as base64.`;
    this.fault ??= { code: "invalid_encoding", message };
    return this.bytes.toString("base64", start, this.at);
  }

  /** Moves past some bytes, and returns where they start. */
  advance(length: number): number {
    const { at } = this;
    if (at + length > this.bytes.length) throw NEEDS_MORE;
    this.at = at + length;
    return at;
  }

  /** A null takes no bytes, so a record's size does not bound its weight. */
  weigh(weight: number): void {
    this.weight += weight;
    if (this.weight <= this.mostWeight) return;
    if (!this.discards) this.discard("record_too_large", tooLargeMessage("the record", this.limits));
    if (this.weight > OVERRUN * this.mostWeight) throw tooLargeToSkip();
  }

  /** Weighs a text or a number, which may take many times its bytes: a time of one byte is text of 27. */
  hold(value: Value): Value {
    if (this.discards) return value;
    if (typeof value === "string") this.weigh(TEXT_WEIGHT + BYTE_WEIGHT * value.length);
    else if (typeof value !== "number") this.weigh(CONTAINER_WEIGHT + weightOf(value, this.mostWeight));
    return value;
  }

  enter(): void {
    if (++this.depth > this.limits.depth && !this.discards)
      this.discard(
        "too_deep",
        `the record is nested more than ${this.limits.depth} deep. Raise limits.depth to allow more.`,
      );
  }

  leave(): void {
    this.depth--;
  }

  discard(code: string, message: string): void {
    this.fault = { code, message };
    this.discards = true;
  }
}

export function tooLargeToSkip(): Damage {
  return new Damage(
    "unsupported",
    "a record is too large even to skip. Unless the file is damaged, raise limits.recordBytes",
  );
}
