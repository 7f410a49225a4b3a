import { newWords } from "../lib/word-arrays.ts";
import { KEY_WORDS, NEW, SEEN, TOKEN_SEEN } from "./store.ts";

const FIRST_SLOTS = 32;
const SEGMENT_SLOTS = 1 << 15;
const MOST_DEPTH = 16;
/** Keys are prefetched this many at a time: more would push each other out of the processor's table of pages. */
const GROUP = 128;
/** It only keeps the reads from being optimised away. */
const prefetched = new Int32Array(1);

/**
 * The keys whose tokens share their first `depth` bits, in the order in which they came, and an open-addressed index of
 * them. A slot holds a key's place and some bits of its token, so a new key is told from the others by one cache line.
 */
class TableSegment {
  /** The slots, and then the keys. */
  readonly words: Int32Array;
  readonly mask: number;
  readonly room: number;
  count = 0;

  constructor(
    public depth: number,
    slots: number,
  ) {
    this.mask = slots - 1;
    this.room = (slots >> 3) * 5;
    this.words = newWords(slots + KEY_WORDS * this.room);
  }

  /** Slots are found by the token alone, so keys that share one lie in the same run of slots. */
  probe(high: number, low: number, extra: number, adding: boolean): number {
    const { words, mask } = this;
    let answer = NEW;
    let slot = low & mask;
    for (let entry = words[slot]; entry !== 0; slot = (slot + 1) & mask, entry = words[slot]) {
      if (((entry ^ low) & ~mask) !== 0) continue;
      const at = mask + 1 + KEY_WORDS * ((entry & mask) - 1);
      if (words[at] !== high || words[at + 1] !== low) continue;
      if (words[at + 2] === extra) return SEEN;
      answer = TOKEN_SEEN;
    }
    if (adding) {
      const at = mask + 1 + KEY_WORDS * this.count++;
      words[slot] = (low & ~mask) | this.count;
      words[at] = high;
      words[at + 1] = low;
      words[at + 2] = extra;
    }
    return answer;
  }

  /** Empties it, and adds each key to `clear` or `set` by a bit of its high half. Either may be this segment. */
  deal(bit: number, clear: TableSegment, set: TableSegment): void {
    const { words, mask, count } = this;
    const targets = [clear, set];
    words.fill(0, 0, mask + 1);
    this.count = 0;
    for (let at = mask + 1, end = at + KEY_WORDS * count; at < end; at += KEY_WORDS)
      targets[(words[at] >>> bit) & 1].probe(words[at], words[at + 1], words[at + 2], true);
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

  /** Adds a key. Returns what `has` would have returned just before. */
  add(high: number, low: number, extra: number): number {
    const segment = this.segmentOf(high);
    const answer = segment.probe(high, low, extra, true);
    if (answer !== SEEN) this.size++;
    if (segment.count === segment.room) this.grow(segment, high);
    return answer;
  }

  /** `add` for each of some packed keys. */
  addAll(keys: Uint32Array): Uint8Array {
    const answers = new Uint8Array(keys.length / KEY_WORDS);
    for (let from = 0; from < answers.length; from += GROUP) {
      const to = Math.min(answers.length, from + GROUP);
      this.prefetch(keys, from, to);
      this.addGroup(keys, from, to, answers);
    }
    return answers;
  }

  /** Reads each key's first slot. In this loop the cache misses overlap, which they cannot in a loop of probes. */
  prefetch(keys: Uint32Array, from: number, to: number): void {
    let sum = 0;
    for (let at = KEY_WORDS * from; at < KEY_WORDS * to; at += KEY_WORDS) {
      const { words, mask } = this.segmentOf(keys[at] | 0);
      sum ^= words[keys[at + 1] & mask];
    }
    prefetched[0] = sum;
  }

  private addGroup(keys: Uint32Array, from: number, to: number, answers: Uint8Array): void {
    for (let index = from, at = KEY_WORDS * from; index < to; index++, at += KEY_WORDS)
      answers[index] = this.add(keys[at] | 0, keys[at + 1] | 0, keys[at + 2] | 0);
  }

  /** A token has 63 bits. */
  private segmentOf(high: number): TableSegment {
    return this.directory[(high & 0x7fffffff) >>> (31 - this.depth)];
  }

  private grow(full: TableSegment, high: number): void {
    const slots = full.mask + 1;
    const splits = slots >= SEGMENT_SLOTS && full.depth < MOST_DEPTH;
    if (splits && full.depth === this.depth) {
      this.directory = this.directory.flatMap((segment) => [segment, segment]);
      this.depth++;
    }
    const share = 1 << (this.depth - full.depth);
    const first = ((high & 0x7fffffff) >>> (31 - this.depth)) & -share;
    const added = splits ? new TableSegment(++full.depth, slots) : new TableSegment(full.depth, 2 * slots);
    this.directory.fill(added, splits ? first + share / 2 : first, first + share);
    full.deal(31 - full.depth, splits ? full : added, added);
    // Every key may have gone the same way.
    const segment = this.segmentOf(high);
    if (segment.count === segment.room) this.grow(segment, high);
  }
}
