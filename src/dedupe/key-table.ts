import { KEY_WORDS, NEW, SEEN, TOKEN_SEEN } from "./store.ts";

/** A token has 63 bits, so the top bit of its high half is free to mark a slot as taken. */
const TAKEN = 1 << 31;
const FIRST_SLOTS = 32;
const SEGMENT_SLOTS = 1 << 15;
const MOST_DEPTH = 20;
/** It only keeps the reads from being optimised away. */
const prefetched = new Int32Array(1);

/** An open-addressed table for the keys whose tokens share their first `depth` bits. */
class TableSegment {
  readonly words: Int32Array;
  readonly mask: number;
  room: number;

  constructor(
    readonly depth: number,
    slots: number,
  ) {
    this.words = new Int32Array(KEY_WORDS * slots);
    this.mask = slots - 1;
    this.room = (slots >> 2) * 3;
  }

  /** Slots are found by the token alone, so keys that share one lie in the same run of slots. */
  probe(high: number, low: number, extra: number, adding: boolean): number {
    const { words, mask } = this;
    const marked = high | TAKEN;
    let answer = NEW;
    for (let slot = low & mask; ; slot = (slot + 1) & mask) {
      const at = KEY_WORDS * slot;
      if (words[at] === 0) {
        if (adding) {
          words[at] = marked;
          words[at + 1] = low;
          words[at + 2] = extra;
          this.room--;
        }
        return answer;
      }
      if (words[at] === marked && words[at + 1] === low) {
        if (words[at + 2] === extra) return SEEN;
        answer = TOKEN_SEEN;
      }
    }
  }
}

/**
 * An exact set of keys, off the JavaScript heap. It grows by splitting one small segment at a time,
 * so it never stalls to rehash everything and never holds two copies of itself.
 */
export class KeyTable {
  size = 0;
  private depth = 0;
  private directory = [new TableSegment(0, FIRST_SLOTS)];

  has(high: number, low: number, extra: number): number {
    return this.segmentOf(high).probe(high, low, extra, false);
  }

  /** Reads each key's first slot. In this loop the cache misses overlap, which they cannot in a loop of probes. */
  prefetch(keys: Uint32Array): void {
    let sum = 0;
    for (let at = 0; at < keys.length; at += KEY_WORDS) {
      const { words, mask } = this.segmentOf(keys[at]);
      sum ^= words[KEY_WORDS * (keys[at + 1] & mask)];
    }
    prefetched[0] = sum;
  }

  /** `add` for each of some packed keys. */
  addAll(keys: Uint32Array): Uint8Array {
    this.prefetch(keys);
    const answers = new Uint8Array(keys.length / KEY_WORDS);
    for (let index = 0, at = 0; index < answers.length; index++, at += KEY_WORDS)
      answers[index] = this.add(keys[at] | 0, keys[at + 1] | 0, keys[at + 2] | 0);
    return answers;
  }

  /** Adds a key. Returns what `has` would have returned just before. */
  add(high: number, low: number, extra: number): number {
    const segment = this.segmentOf(high);
    const answer = segment.probe(high, low, extra, true);
    if (answer !== SEEN) this.size++;
    if (segment.room <= 0) this.grow(segment, high);
    return answer;
  }

  private segmentOf(high: number): TableSegment {
    return this.directory[(high & ~TAKEN) >>> (31 - this.depth)];
  }

  private grow(full: TableSegment, high: number): void {
    const slots = full.mask + 1;
    const splits = slots >= SEGMENT_SLOTS && full.depth < MOST_DEPTH;
    if (splits && full.depth === this.depth) {
      this.directory = this.directory.flatMap((segment) => [segment, segment]);
      this.depth++;
    }
    const share = 1 << (this.depth - full.depth);
    const first = ((high & ~TAKEN) >>> (31 - this.depth)) & -share;
    this.directory.fill(
      splits ? new TableSegment(full.depth + 1, slots) : new TableSegment(full.depth, 2 * slots),
      first,
      first + share,
    );
    if (splits) this.directory.fill(new TableSegment(full.depth + 1, slots), first + share / 2, first + share);
    const { words } = full;
    for (let at = 0; at < words.length; at += KEY_WORDS) {
      if (words[at] !== 0) this.segmentOf(words[at]).probe(words[at], words[at + 1], words[at + 2], true);
    }
  }
}
