import type { Key } from "../kernel/hashes.ts";
import { EventmillError, messageOf } from "../lib/errors.ts";
import { KeyTable } from "./key-table.ts";
import { MemoryStore, strongest } from "./memory-store.ts";
import { type DedupeStore, KEY_WORDS, type KeyStore } from "./store.ts";

/** Tracks the keys of one run's events, from their first sight until its store has them. */
export interface KeyTracker {
  /** `NEW`, `SEEN` or `TOKEN_SEEN` for each key, counting the earlier ones of this run. */
  admit(keys: readonly Key[]): Uint8Array | Promise<Uint8Array>;
  /** Says that admitted events may be held back or dropped before they are yielded. Their keys still count as seen. */
  expectHeldEvents(): void;
  /** Notes that an event has gone to the consumer. */
  yielded(key: Key): void;
  /** Stores the keys yielded so far, but for the last `undelivered`. */
  commit(undelivered: number): Promise<void> | undefined;
  takeWarning(): string | undefined;
}

/** For the `dedupe` option. There is none for a run that keeps duplicates. */
export function keyTrackerFor(dedupe: boolean | DedupeStore): KeyTracker | undefined {
  if (typeof dedupe === "boolean") return dedupe ? new PrivateKeyTracker() : undefined;
  return new SharedKeyTracker(dedupe as KeyStore);
}

/** Nothing outlives the run, so a key can count at once. */
class PrivateKeyTracker implements KeyTracker {
  private readonly store = new MemoryStore();

  admit(keys: readonly Key[]): Uint8Array {
    const answers = new Uint8Array(keys.length);
    answers[0] = this.store.warmUp(keys);
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index];
      answers[index] = this.store.admit(key.high, key.low, key.extra);
    }
    return answers;
  }

  expectHeldEvents(): void {}

  yielded(): void {}

  commit(): undefined {}

  takeWarning(): string | undefined {
    return this.store.takeWarning();
  }
}

/** Keeps keys to itself until their events are delivered, so that a retry yields whatever was not. */
class SharedKeyTracker implements KeyTracker {
  /** Keys that this run has admitted and the store may not have yet. */
  private pending = new KeyTable();
  /** The words of the keys that are yielded and not yet stored, in order. */
  private unstored: number[] = [];
  private lastCommit: Promise<unknown> = Promise.resolve();
  private storedWords = 0;
  /** Whether every admitted key is yielded before the next batch, so that only `unstored` needs remembering. */
  private yieldsAll = true;

  constructor(private readonly store: KeyStore) {}

  async admit(keys: readonly Key[]): Promise<Uint8Array> {
    if (this.yieldsAll && KEY_WORDS * this.pending.size > 2 * this.unstored.length) this.forgetStored();
    const answers = await this.ask(() => this.store.has(packKeys(keys)));
    return answers.map((answer, index) =>
      strongest(answer, this.pending.add(keys[index].high, keys[index].low, keys[index].extra)),
    );
  }

  expectHeldEvents(): void {
    this.yieldsAll = false;
  }

  yielded({ high, low, extra }: Key): void {
    this.unstored.push(high, low, extra);
  }

  /** Commits take turns, and one that fails leaves its keys for the next. */
  commit(undelivered: number): Promise<void> | undefined {
    const upTo = this.storedWords + this.unstored.length - KEY_WORDS * undelivered;
    if (upTo <= this.storedWords) return undefined;
    const commit = this.lastCommit.then(async () => {
      const count = upTo - this.storedWords;
      if (count <= 0) return;
      await this.ask(() => this.store.add(Uint32Array.from(this.unstored.slice(0, count))));
      this.unstored = this.unstored.slice(count);
      this.storedWords = upTo;
    });
    this.lastCommit = commit.catch(() => {});
    return commit;
  }

  takeWarning(): string | undefined {
    return this.store instanceof MemoryStore ? this.store.takeWarning() : undefined;
  }

  private forgetStored(): void {
    const { unstored } = this;
    this.pending = new KeyTable();
    for (let at = 0; at < unstored.length; at += KEY_WORDS)
      this.pending.add(unstored[at], unstored[at + 1], unstored[at + 2]);
  }

  private async ask<Answer>(call: () => Answer | Promise<Answer>): Promise<Answer> {
    try {
      return await call();
    } catch (cause) {
      if (cause instanceof EventmillError) throw cause;
      throw new EventmillError("store_failed", `the dedupe store failed: ${messageOf(cause)}`, { cause });
    }
  }
}

export function packKeys(keys: readonly Key[]): Uint32Array {
  const words = new Uint32Array(KEY_WORDS * keys.length);
  for (let index = 0; index < keys.length; index++) {
    words[KEY_WORDS * index] = keys[index].high;
    words[KEY_WORDS * index + 1] = keys[index].low;
    words[KEY_WORDS * index + 2] = keys[index].extra;
  }
  return words;
}
