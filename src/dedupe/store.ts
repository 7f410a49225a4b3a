import { EventmillError, messageOf } from "../lib/errors.ts";
import type { MaybePromise } from "../lib/maybe-promise.ts";

/** Remembers which events have been delivered. Get one from `memoryStore`, `fileStore` or `redisStore`. */
export interface DedupeStore {
  /** Releases the store's memory, file or connection. It cannot be used afterwards. */
  close(): Promise<void>;
}

export { KEY_WORDS } from "../kernel/layout.ts";

export const NEW = 0;
export const SEEN = 1;
/** The key is new, but another with the same token is stored. */
export const TOKEN_SEEN = 2;

/** Combines two answers about one key: `SEEN` beats `TOKEN_SEEN`, which beats `NEW`. */
export function strongest(answer: number, other: number | undefined): number {
  return other === SEEN ? SEEN : answer || (other ?? 0);
}

/** What the engine needs of a store. Keys are packed, `KEY_WORDS` words each. The store may keep the arrays. */
export interface KeyStore extends DedupeStore {
  /** `NEW`, `SEEN` or `TOKEN_SEEN` for each key. */
  has(keys: Uint32Array): Uint8Array | Promise<Uint8Array>;
  /** Records keys whose events have been delivered. Throws rather than lose one. */
  add(keys: Uint32Array): void | Promise<void>;
  /** The warning that the store has begun to forget keys before their time, once. */
  takeForgetting?(): string | undefined;
  /** Set if the store has the `lease` option. */
  readonly keyLeases?: KeyLeases;
}

/** Lets one run at a time hold a key that is not stored yet. */
export interface KeyLeases {
  /** The `lease` option. */
  readonly ms: number;
  /** A lease for one run. It holds no key yet, and lasts for `holdMs` from each call on it. */
  open(holdMs: number): Lease;
}

/** The most keys in one call on a lease. */
export const LEASE_CALL_KEYS = 2048;

/** How long a lease that has run out is safe from sweeping, so that a run which waited for it can be warned. */
export const EXPIRED_KEPT_MS = 1000;

/** The keys that one run holds. Each call is atomic, and is made only when the last has settled. */
export interface Lease {
  /**
   * Takes all the keys that are not stored, or none if another live lease holds one: it then notes that it wants that key,
   * and returns nothing. A key whose holder is waiting for this lease, directly or through others, is passed over.
   */
  claim(keys: Uint32Array): MaybePromise<Claim | undefined>;
  /** Lets keys go, and stores them if they were delivered. The lease then wants no key, and ends unless it `holdsMore`. */
  settle(keys: Uint32Array, state: { delivered: boolean; holdsMore: boolean }): MaybePromise<void>;
}

export interface Claim {
  /** As from `has`. */
  readonly answers: Uint8Array;
  /** Why another run may deliver one of the new keys' events too. */
  readonly overlap?: "lease_expired" | "lease_deadlock";
}

/** How long a run that is ending early waits for its store. */
export const STORE_GRACE_MS = 2000;

/** Calls a store, and gives its failure a code. */
export async function askStore<Answer>(call: () => MaybePromise<Answer>): Promise<Answer> {
  try {
    return await call();
  } catch (cause) {
    if (cause instanceof EventmillError) throw cause;
    throw new EventmillError("store_failed", `the dedupe store failed: ${messageOf(cause)}`, { cause });
  }
}
