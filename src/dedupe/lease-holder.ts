import { sleep } from "../lib/event-loop.ts";
import type { Lifetime } from "../lib/lifetime.ts";
import type { MaybePromise } from "../lib/maybe-promise.ts";
import { keysAt, keysNamed, namesOf, sortedIndexes } from "./packed-keys.ts";
import { askStore, type Claim, KEY_WORDS, type KeyLeases, LEASE_CALL_KEYS, type Lease, SEEN } from "./store.ts";

const CALL_WORDS = KEY_WORDS * LEASE_CALL_KEYS;
const LONGEST_PAUSE_MS = 50;
const NO_KEYS = new Uint32Array(0);

/**
 * One run's side of a lease: it waits for keys, remembers which it holds, and renews them.
 * Only progress renews them. A timer would do so for a run that hangs or has been dropped, and block its retries for good.
 */
export class LeaseHolder {
  /** Set by a claim that may double an event. */
  overlap: Claim["overlap"];
  private readonly lease: Lease;
  /** How often the lease is renewed at most. It lasts that much longer than the option says, to make up for it. */
  private readonly renewalMs: number;
  private readonly held = new Set<string>();
  private renewedAt = 0;
  private wantsKey = false;
  private lastCall: Promise<unknown> = Promise.resolve();

  constructor(
    leases: KeyLeases,
    private readonly lifetime: Lifetime,
  ) {
    this.renewalMs = Math.ceil(leases.ms / 8);
    this.lease = leases.open(leases.ms + this.renewalMs);
  }

  /** Waits until each key is stored or held by this run, and answers as `has` does. */
  async claim(keys: Uint32Array): Promise<Uint8Array> {
    if (keys.length <= CALL_WORDS) return this.claimTogether(keys);
    // Runs that take their keys in one order cannot end up waiting for each other.
    const order = sortedIndexes(keys);
    const answers = new Uint8Array(order.length);
    for (let from = 0; from < order.length; from += LEASE_CALL_KEYS) {
      const indexes = order.slice(from, from + LEASE_CALL_KEYS);
      const some = await this.claimTogether(keysAt(keys, indexes));
      for (let at = 0; at < indexes.length; at++) answers[indexes[at]] = some[at];
    }
    return answers;
  }

  /** Stores keys, whether or not they are still held. */
  commit(keys: Uint32Array): Promise<void> {
    return this.inTurn(() => this.settle(keys, true));
  }

  /** Gives up all keys but those `kept`. If the store fails, the lease runs out instead. */
  release(kept: Uint32Array): Promise<void> {
    return this.inTurn(() => {
      const keptNames = new Set(namesOf(kept));
      const names = [...this.held].filter((name) => !keptNames.has(name));
      return names.length > 0 || this.wantsKey ? this.settle(keysNamed(names), false) : this.noteProgress();
    }).catch(() => {});
  }

  noteProgress(): void {
    if (this.held.size === 0 || performance.now() - this.renewedAt < this.renewalMs) return;
    this.renewedAt = performance.now();
    // A store that is down fails the run at its next claim or commit.
    this.inTurn(() => this.settle(NO_KEYS, false)).catch(() => {});
  }

  private async claimTogether(keys: Uint32Array): Promise<Uint8Array> {
    for (let pause = 1; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS, this.renewalMs)) {
      const claim = await this.inTurn(() => (this.lifetime.isOver ? undefined : this.tryClaim(keys)));
      if (claim) return claim.answers;
      await this.lifetime.until(sleep(pause));
    }
  }

  private async tryClaim(keys: Uint32Array): Promise<Claim | undefined> {
    this.renewedAt = performance.now();
    let claim: Claim | undefined;
    try {
      claim = await this.lease.claim(keys);
    } catch (error) {
      // Only the answer may have been lost.
      for (const name of namesOf(keys)) this.held.add(name);
      throw error;
    }
    this.wantsKey = !claim;
    if (!claim) return undefined;
    this.overlap ??= claim.overlap;
    for (const [index, name] of namesOf(keys).entries()) if (claim.answers[index] !== SEEN) this.held.add(name);
    return claim;
  }

  private async settle(keys: Uint32Array, delivered: boolean): Promise<void> {
    let from = 0;
    do {
      const some = keys.subarray(from, from + CALL_WORDS);
      const names = namesOf(some).filter((name) => this.held.has(name));
      this.renewedAt = performance.now();
      await this.lease.settle(some, { delivered, holdsMore: this.held.size > new Set(names).size });
      for (const name of names) this.held.delete(name);
      from += CALL_WORDS;
    } while (from < keys.length);
    this.wantsKey = false;
  }

  private inTurn<Answer>(call: () => MaybePromise<Answer>): Promise<Answer> {
    const answer = this.lastCall.then(() => askStore(call));
    this.lastCall = answer.catch(() => {});
    return answer;
  }
}
