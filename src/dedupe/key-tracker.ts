import { isSlow } from "../lib/event-loop.ts";
import type { Lifetime } from "../lib/lifetime.ts";
import { KeyTable } from "./key-table.ts";
import { LatestKeys } from "./latest-keys.ts";
import { LeaseHolder } from "./lease-holder.ts";
import { DEFAULT_MAX_KEYS, MemoryStore } from "./memory-store.ts";
import { keysAt } from "./packed-keys.ts";
import { scoperOf } from "./scope.ts";
import {
  askStore,
  type DedupeStore,
  KEY_WORDS,
  type KeyLeases,
  type KeyStore,
  SEEN,
  STORE_GRACE_MS,
  strongest,
} from "./store.ts";

/** Events that can give their keys, packed. */
interface Keyed {
  keys(): Uint32Array;
}

interface StoreWarning {
  readonly code: string;
  readonly message: string;
}

/** Tracks the keys of one run's events, from their first sight until its store has them. */
export interface KeyTracker {
  /** `NEW`, `SEEN` or `TOKEN_SEEN` for each key, counting the earlier ones of this run. */
  admit(keys: Uint32Array): Uint8Array | Promise<Uint8Array>;
  /** Says that admitted events may be held back or dropped before they are yielded. Their keys still count as seen. */
  expectHeldEvents(): void;
  /** Says that each yielded event sums up many, so no new key may be stored until all are delivered. */
  expectSummaries(): void;
  /** Notes that the events from `from` to `to` have gone to the consumer. */
  yielded(events: Keyed, from: number, to: number): void;
  /** Stores the keys yielded so far, but for the last `undelivered`. */
  commit(undelivered: number): Promise<void> | undefined;
  takeWarning(): StoreWarning | undefined;
  /** Set if the store leases keys. */
  readonly lease?: RunLease;
}

/** What a run must do besides, when its store leases keys. */
export interface RunLease {
  /**
   * Says that the user gets no event until the run has ended. `admit` then leases nothing, and `claimYielded` takes all
   * keys at once. So the run holds none while it waits for its input, and cannot deadlock with another of its kind.
   */
  postpone(): void;
  /** After `postpone`: leases the yielded keys. Returns the places, among them, of those that others have since stored. */
  claimYielded(): Promise<number[]>;
  /** Gives up every key but those that `commit(undelivered)` would store: so all, by default. It neither fails nor hangs. */
  release(undelivered?: number): Promise<void>;
}

/** For the `dedupe` option. There is none for a run that keeps duplicates. Without a `lifetime`, it leases nothing. */
export function keyTrackerFor(
  dedupe: boolean | DedupeStore,
  scope?: string,
  lifetime?: Lifetime,
): KeyTracker | undefined {
  if (typeof dedupe === "boolean") return dedupe ? new PrivateKeyTracker() : undefined;
  const store = dedupe as KeyStore;
  if (store.keyLeases && lifetime) return new LeasingKeyTracker(store, scope, store.keyLeases, lifetime);
  return new SharedKeyTracker(store, scope);
}

function forgettingOf(store: KeyStore): StoreWarning | undefined {
  const message = store.takeForgetting?.();
  return message === undefined ? undefined : { code: "dedupe_forgets", message };
}

/** Nothing outlives the run, so a key can count at once. */
class PrivateKeyTracker implements KeyTracker {
  private readonly keys = new LatestKeys(DEFAULT_MAX_KEYS);
  private readonly store = new MemoryStore(this.keys, DEFAULT_MAX_KEYS);

  admit(keys: Uint32Array): Uint8Array {
    return this.keys.add(keys);
  }

  expectHeldEvents(): void {}

  expectSummaries(): void {}

  yielded(): void {}

  commit(): undefined {}

  takeWarning(): StoreWarning | undefined {
    return forgettingOf(this.store);
  }
}

/** Keeps keys to itself until their events are delivered, so that a retry yields whatever was not. */
class SharedKeyTracker implements KeyTracker {
  /** The words of the keys that are yielded and not yet stored, in order. */
  protected unstored: number[] = [];
  protected lastCommit: Promise<unknown> = Promise.resolve();
  protected storedWords = 0;
  /** Keys that this run has admitted and the store may not have yet. */
  private pending = new KeyTable();
  /** Whether every admitted key is yielded before the next batch, so that only `unstored` needs remembering. */
  private yieldsAll = true;
  private yieldsSummaries = false;
  private readonly scoper: ((keys: Uint32Array) => Uint32Array) | undefined;

  constructor(
    private readonly store: KeyStore,
    scope: string | undefined,
  ) {
    this.scoper = scope === undefined ? undefined : scoperOf(scope);
  }

  async admit(keys: Uint32Array): Promise<Uint8Array> {
    if (this.yieldsAll && KEY_WORDS * this.pending.size > 2 * this.unstored.length) this.forgetStored();
    const own = this.pending.addAll(keys);
    const answers = await this.lookUp(this.forStore(keys.slice()), own);
    return answers.map((answer, index) => strongest(answer, own[index]));
  }

  expectHeldEvents(): void {
    this.yieldsAll = false;
  }

  expectSummaries(): void {
    this.yieldsSummaries = true;
  }

  yielded(events: Keyed, from: number, to: number): void {
    const keys = events.keys();
    for (let at = KEY_WORDS * from; at < KEY_WORDS * to; at++) this.unstored.push(keys[at] | 0);
  }

  /** Commits take turns, and one that fails leaves its keys for the next. */
  commit(undelivered: number): Promise<void> | undefined {
    const upTo = this.wordsDelivered(undelivered);
    if (upTo <= this.storedWords) return undefined;
    const commit = this.lastCommit.then(async () => {
      const count = upTo - this.storedWords;
      if (count <= 0) return;
      await this.add(this.firstUnstored(count));
      this.unstored = this.unstored.slice(count);
      this.storedWords = upTo;
    });
    this.lastCommit = commit.catch(() => {});
    return commit;
  }

  takeWarning(): StoreWarning | undefined {
    return forgettingOf(this.store);
  }

  /** The store's answers. It need not answer for a key that is `SEEN` in the run's own. */
  protected lookUp(keys: Uint32Array, _own: Uint8Array): Promise<Uint8Array> {
    return askStore(() => this.store.has(keys));
  }

  protected add(keys: Uint32Array): Promise<void> {
    return askStore(() => this.store.add(keys));
  }

  /** Counted from the start of the run. */
  protected wordsDelivered(undelivered: number): number {
    if (this.yieldsSummaries && undelivered > 0) return this.storedWords;
    return this.storedWords + this.unstored.length - KEY_WORDS * undelivered;
  }

  protected firstUnstored(words: number): Uint32Array {
    return this.forStore(Uint32Array.from(this.unstored.slice(0, words)));
  }

  private forStore(keys: Uint32Array): Uint32Array {
    return this.scoper?.(keys) ?? keys;
  }

  private forgetStored(): void {
    const { unstored } = this;
    this.pending = new KeyTable();
    for (let at = 0; at < unstored.length; at += KEY_WORDS)
      this.pending.add(unstored[at], unstored[at + 1], unstored[at + 2]);
  }
}

const OVERLAPS = {
  lease_expired:
    "another run held an event for the whole lease without committing it, so this run yields it too. If that run was only slow, make the lease longer.",
  lease_deadlock:
    "this run and another each hold an event that the other waits for, so this run yields the other's too. Commit each batch before asking for the next, or use toArray().",
};

/** Also holds each key in the store from its first sight, so that other runs wait to see what becomes of it. */
class LeasingKeyTracker extends SharedKeyTracker implements RunLease {
  readonly lease: RunLease = this;
  private readonly holder: LeaseHolder;
  private isPostponed = false;

  constructor(store: KeyStore, scope: string | undefined, leases: KeyLeases, lifetime: Lifetime) {
    super(store, scope);
    this.holder = new LeaseHolder(leases, lifetime);
  }

  override yielded(events: Keyed, from: number, to: number): void {
    super.yielded(events, from, to);
    this.holder.noteProgress();
  }

  override takeWarning(): StoreWarning | undefined {
    const code = this.holder.overlap;
    this.holder.overlap = undefined;
    return code ? { code, message: OVERLAPS[code] } : super.takeWarning();
  }

  postpone(): void {
    this.isPostponed = true;
  }

  async claimYielded(): Promise<number[]> {
    if (!this.isPostponed || this.unstored.length === 0) return [];
    const answers = await this.holder.claim(this.firstUnstored(this.unstored.length));
    this.unstored = this.unstored.filter((_, at) => answers[Math.floor(at / KEY_WORDS)] !== SEEN);
    return indexesWhere(answers, (answer) => answer === SEEN);
  }

  async release(undelivered = Infinity): Promise<void> {
    const upTo = this.wordsDelivered(undelivered);
    // A waiting run must find a delivered key stored, not free.
    const releasing = this.lastCommit.then(() =>
      this.holder.release(this.firstUnstored(Math.max(0, upTo - this.storedWords))),
    );
    await isSlow(releasing, STORE_GRACE_MS);
  }

  protected override async lookUp(keys: Uint32Array, own: Uint8Array): Promise<Uint8Array> {
    if (this.isPostponed) return super.lookUp(keys, own);
    const indexes = indexesWhere(own, (answer) => answer !== SEEN);
    const claimed = await this.holder.claim(keysAt(keys, indexes));
    const answers = new Uint8Array(own.length);
    for (let at = 0; at < indexes.length; at++) answers[indexes[at]] = claimed[at];
    return answers;
  }

  protected override add(keys: Uint32Array): Promise<void> {
    return this.holder.commit(keys);
  }
}

function indexesWhere(answers: Uint8Array, test: (answer: number) => boolean): number[] {
  const indexes: number[] = [];
  for (let index = 0; index < answers.length; index++) if (test(answers[index])) indexes.push(index);
  return indexes;
}
