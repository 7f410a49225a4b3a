import { EventmillError } from "../lib/errors.ts";
import { warnOfIgnoredOptions } from "../lib/unknown-options.ts";
import { KeyTable } from "./key-table.ts";
import { type DedupeStore, KEY_WORDS, type KeyStore, SEEN } from "./store.ts";

/** The options of `memoryStore`. */
export interface MemoryStoreOptions {
  /** The store remembers at least this many of the latest keys, and at most twice as many. Default: 10 million. */
  maxKeys?: number;
}

/** A store in this process's memory, to share between runs. */
export function memoryStore(options: MemoryStoreOptions = {}): DedupeStore {
  warnOfIgnoredOptions("memoryStore", options, ["maxKeys"]);
  const { maxKeys } = options;
  if (maxKeys !== undefined && !(maxKeys >= 1)) {
    throw new EventmillError("bad_option", `maxKeys must be a number of at least 1, not ${maxKeys}.`);
  }
  return new MemoryStore(maxKeys);
}

/** Keeps two generations, and forgets the older one whole when the newer is full. */
export class MemoryStore implements KeyStore {
  private recent = new KeyTable();
  private older: KeyTable | undefined;
  private hasForgotten = false;
  private hasWarned = false;
  private isClosed = false;

  constructor(private readonly maxKeys = 10_000_000) {}

  /** Adds the keys in turn. Returns for each what `has` would have returned just before. */
  admitAll(keys: Uint32Array): Uint8Array {
    const count = keys.length / KEY_WORDS;
    if (!this.older && this.recent.size + count <= this.maxKeys) return this.recent.addAll(keys);
    this.recent.prefetch(keys, 0, count);
    this.older?.prefetch(keys, 0, count);
    const answers = new Uint8Array(count);
    for (let at = 0; at < keys.length; at += KEY_WORDS)
      answers[at / KEY_WORDS] = this.admit(keys[at] | 0, keys[at + 1] | 0, keys[at + 2] | 0);
    return answers;
  }

  private admit(high: number, low: number, extra: number): number {
    if (this.recent.size >= this.maxKeys && this.recent.has(high, low, extra) !== SEEN) {
      const wasOlder = this.older?.has(high, low, extra);
      this.hasForgotten ||= this.older !== undefined;
      this.older = this.recent;
      this.recent = new KeyTable();
      return strongest(this.admit(high, low, extra), wasOlder);
    }
    return strongest(this.recent.add(high, low, extra), this.older?.has(high, low, extra));
  }

  has(keys: Uint32Array): Uint8Array {
    this.assertOpen();
    const answers = new Uint8Array(keys.length / KEY_WORDS);
    for (let at = 0; at < keys.length; at += KEY_WORDS) {
      const [high, low, extra] = [keys[at] | 0, keys[at + 1] | 0, keys[at + 2] | 0];
      answers[at / KEY_WORDS] = strongest(this.recent.has(high, low, extra), this.older?.has(high, low, extra));
    }
    return answers;
  }

  add(keys: Uint32Array): void {
    this.assertOpen();
    this.admitAll(keys);
  }

  /** The warning that the store has begun to forget, once. */
  takeWarning(): string | undefined {
    if (!this.hasForgotten || this.hasWarned) return undefined;
    this.hasWarned = true;
    return `the dedupe store now forgets keys older than the last ${this.maxKeys}, so a later copy of such an event gets through. Pass memoryStore({ maxKeys }) or a fileStore as dedupe to remember more.`;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.recent = new KeyTable();
    this.older = undefined;
  }

  private assertOpen(): void {
    if (this.isClosed) throw new Error("it has been closed");
  }
}

/** Combines two answers about one key: `SEEN` beats `TOKEN_SEEN`, which beats `NEW`. */
export function strongest(answer: number, other: number | undefined): number {
  return other === SEEN ? SEEN : answer || (other ?? 0);
}
