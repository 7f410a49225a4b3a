import { EventmillError, messageOf } from "../lib/errors.ts";
import { KeyTable } from "./key-table.ts";
import { MemoryStore, strongest } from "./memory-store.ts";
import { type DedupeStore, KEY_WORDS, type KeyStore } from "./store.ts";

/** Events that can give their keys, packed. */
interface Keyed {
  keys(): Uint32Array;
}

/** Tracks the keys of one run's events, from their first sight until its store has them. */
export interface KeyTracker {
  /** `NEW`, `SEEN` or `TOKEN_SEEN` for each key, counting the earlier ones of this run. */
  admit(keys: Uint32Array): Uint8Array | Promise<Uint8Array>;
  /** Says that admitted events may be held back or dropped before they are yielded. Their keys still count as seen. */
  expectHeldEvents(): void;
  /** Notes that the events from `from` to `to` have gone to the consumer. */
  yielded(events: Keyed, from: number, to: number): void;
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

  admit(keys: Uint32Array): Uint8Array {
    return this.store.admitAll(keys);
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

  async admit(keys: Uint32Array): Promise<Uint8Array> {
    if (this.yieldsAll && KEY_WORDS * this.pending.size > 2 * this.unstored.length) this.forgetStored();
    const answers = await this.ask(() => this.store.has(keys.slice()));
    const pending = this.pending.addAll(keys);
    return answers.map((answer, index) => strongest(answer, pending[index]));
  }

  expectHeldEvents(): void {
    this.yieldsAll = false;
  }

  yielded(events: Keyed, from: number, to: number): void {
    const keys = events.keys();
    for (let at = KEY_WORDS * from; at < KEY_WORDS * to; at++) this.unstored.push(keys[at] | 0);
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
