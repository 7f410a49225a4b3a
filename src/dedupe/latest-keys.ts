import { KeyTable } from "./key-table.ts";
import { KEY_WORDS, SEEN, strongest } from "./store.ts";

/** Keeps two generations, and forgets the older one whole when the newer is full. */
export class LatestKeys {
  hasForgotten = false;
  private recent = new KeyTable();
  private older: KeyTable | undefined;

  constructor(private readonly maxKeys: number) {}

  has(keys: Uint32Array): Uint8Array {
    const answers = new Uint8Array(keys.length / KEY_WORDS);
    for (let at = 0; at < keys.length; at += KEY_WORDS) {
      const [high, low, extra] = [keys[at] | 0, keys[at + 1] | 0, keys[at + 2] | 0];
      answers[at / KEY_WORDS] = strongest(this.recent.has(high, low, extra), this.older?.has(high, low, extra));
    }
    return answers;
  }

  /** Adds the keys in turn. Returns for each what `has` would have returned just before. */
  add(keys: Uint32Array): Uint8Array {
    const count = keys.length / KEY_WORDS;
    if (!this.older && this.recent.size + count <= this.maxKeys) return this.recent.addAll(keys);
    this.recent.prefetch(keys, 0, count);
    this.older?.prefetch(keys, 0, count);
    const answers = new Uint8Array(count);
    for (let at = 0; at < keys.length; at += KEY_WORDS)
      answers[at / KEY_WORDS] = this.addOne(keys[at] | 0, keys[at + 1] | 0, keys[at + 2] | 0);
    return answers;
  }

  clear(): void {
    this.recent = new KeyTable();
    this.older = undefined;
  }

  private addOne(high: number, low: number, extra: number): number {
    if (this.recent.size >= this.maxKeys && this.recent.has(high, low, extra) !== SEEN) {
      const wasOlder = this.older?.has(high, low, extra);
      this.hasForgotten ||= this.older !== undefined;
      this.older = this.recent;
      this.recent = new KeyTable();
      return strongest(this.addOne(high, low, extra), wasOlder);
    }
    return strongest(this.recent.add(high, low, extra), this.older?.has(high, low, extra));
  }
}
