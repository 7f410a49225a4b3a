// The numbers and tokens of `count_repeats`, as docs/dedupe.md gives them. Users store these, so they never change.
import { after, kernel } from "../kernel/kernel.ts";
import { RESULT, SCANNED, SCRATCH } from "../kernel/layout.ts";
import { isBlankRecord } from "./record-lists.ts";
import { type Records, SPAN } from "./records.ts";

/** Records are counted in blocks of this many, which bounds the memory. It is part of the formula. */
const BLOCK_RECORDS = 1_000_000;
const FIRST_SLOTS = 16;
/** Where the key lies in a SCANNED entry. */
const KEY = 3;
const [NUMBER_SIGN, ZERO] = Buffer.from("#0");
/** Room for a token, a sign and a number. */
const TEXT_END = SCRATCH + 48;

/** Numbers the records of one source, so that no two with one token get the same number. */
export class RepeatCounter {
  private readonly table = new NumberTable();
  private counted = 0;
  /** How many records came before this block. No record of an earlier block has a number so high. */
  private blockStart = 0;

  /** Each record's number, which is never below what `least` has for it. */
  numbersOf(records: Records, least?: readonly number[]): Float64Array {
    const numbers = new Float64Array(records.count);
    const keysAt = (hashed(records) >> 2) + KEY;
    const { words } = kernel;
    for (let index = 0, at = keysAt; index < records.count; index++, at += SCANNED) {
      if (isBlankRecord(records, index)) continue;
      if (this.counted++ === this.blockStart + BLOCK_RECORDS) {
        this.blockStart += BLOCK_RECORDS;
        this.table.clear();
      }
      numbers[index] = this.table.take(words[at], words[at + 1], Math.max(this.blockStart, least?.[index] ?? 0));
    }
    return numbers;
  }
}

/** Changes the keys in a batch's SCANNED entries, which lie in the kernel's memory, by the records' numbers. */
export function rekeyRepeats(numbers: Float64Array, scannedAt: number): void {
  const { words } = kernel;
  for (let index = 0, at = (scannedAt >> 2) + KEY; index < numbers.length; index++, at += SCANNED) {
    if (numbers[index] === 0) continue;
    const start = writeText(words[at], words[at + 1] >>> 0, numbers[index]);
    kernel.run.hashBytes(start, TEXT_END - start, RESULT);
    words[at] = words[RESULT >> 2];
    words[at + 1] = words[(RESULT >> 2) + 1];
    words[at + 2] ^= words[(RESULT >> 2) + 2];
  }
}

/** Writes `token#number` so that it ends at TEXT_END, and gives its start. A BigInt and a string cost several times as much. */
function writeText(high: number, low: number, number: number): number {
  const signAt = writeDigits(number, TEXT_END, 1) - 1;
  kernel.bytes[signAt] = NUMBER_SIGN;
  // Long division by a million, in which no value passes 2^53.
  const carried = (high % 1e6) * 2 ** 32 + low;
  const quotient = Math.floor(carried / 1e6);
  const millions = Math.floor(high / 1e6) * 2 ** 32 + quotient;
  return writeDigits(millions, writeDigits(carried - quotient * 1e6, signAt, millions > 0 ? 6 : 1), 0);
}

/** Writes at least so many digits before `end`, and gives the address of the first. */
function writeDigits(value: number, end: number, least: number): number {
  const { bytes } = kernel;
  let at = end;
  for (let left = value; left > 0 || end - at < least; ) {
    const tens = Math.floor(left / 10);
    bytes[--at] = ZERO + (left - 10 * tens);
    left = tens;
  }
  return at;
}

/** Gives the address of the records' SCANNED entries, which hold their own keys. */
function hashed({ bytes, spans, count }: Records): number {
  const spansAt = kernel.load(bytes);
  const scannedAt = kernel.put(spansAt, spans, SPAN * count);
  kernel.reserve(after(scannedAt, 4 * SCANNED * count));
  kernel.run.hashRecords(spansAt, count, scannedAt);
  return scannedAt;
}

/** For each token, the next number that is free. It is open-addressed, and lies off the heap. */
class NumberTable {
  /** A slot is the token's halves and then, as a double, its next number: 0 if the slot is empty. */
  private words = new Int32Array(4 * FIRST_SLOTS);
  private nexts = new Float64Array(this.words.buffer);
  private shift = 32 - Math.log2(FIRST_SLOTS);
  private size = 0;
  /** Tokens can be computed beforehand, so a sender could otherwise choose lines that crowd into one run of slots. */
  private readonly highFactor = (Math.random() * 2 ** 32) | 1;
  private readonly lowFactor = (Math.random() * 2 ** 32) | 1;

  take(high: number, low: number, least: number): number {
    const slot = this.slotFor(high, low);
    const next = this.nexts[2 * slot + 1];
    const number = Math.max(next, least);
    this.nexts[2 * slot + 1] = number + 1;
    if (next === 0 && 8 * ++this.size > this.words.length) this.grow();
    return number;
  }

  clear(): void {
    this.words.fill(0);
    this.size = 0;
  }

  /** The token's slot, or an empty one, into which it is written. */
  private slotFor(high: number, low: number): number {
    const { words, nexts } = this;
    const mask = (words.length >> 2) - 1;
    let slot = (Math.imul(high, this.highFactor) + Math.imul(low, this.lowFactor)) >>> this.shift;
    while (nexts[2 * slot + 1] !== 0 && (words[4 * slot] !== high || words[4 * slot + 1] !== low))
      slot = (slot + 1) & mask;
    words[4 * slot] = high;
    words[4 * slot + 1] = low;
    return slot;
  }

  private grow(): void {
    const { words, nexts } = this;
    this.words = new Int32Array(2 * words.length);
    this.nexts = new Float64Array(this.words.buffer);
    this.shift--;
    for (let slot = 0; 4 * slot < words.length; slot++) {
      const next = nexts[2 * slot + 1];
      if (next !== 0) this.nexts[2 * this.slotFor(words[4 * slot], words[4 * slot + 1]) + 1] = next;
    }
  }
}
