import { namesOf } from "./packed-keys.ts";
import { type Claim, EXPIRED_KEPT_MS, type KeyLeases, type Lease, SEEN } from "./store.ts";

interface Holder {
  /** On the clock of `performance.now()`, which never jumps. */
  expires: number;
  wants: string | undefined;
}

interface StoredKeys {
  has(keys: Uint32Array): Uint8Array;
  add(keys: Uint32Array): void;
}

const FIRST_SWEEP = 1024;

/** The leases of a store in memory. jobs/redis/leases.ts does the same in Lua. */
export class MemoryLeases implements KeyLeases {
  /** By the name of the key that they hold. */
  private readonly holders = new Map<string, Holder>();
  private sweepsAt = FIRST_SWEEP;

  constructor(
    private readonly store: StoredKeys,
    readonly ms: number,
  ) {}

  open(holdMs: number): Lease {
    const holder: Holder = { expires: 0, wants: undefined };
    const renew = (): void => {
      holder.expires = performance.now() + holdMs;
      holder.wants = undefined;
    };
    return {
      claim: (keys) => {
        renew();
        return this.claim(holder, keys);
      },
      settle: (keys, { delivered }) => {
        renew();
        if (delivered) this.store.add(keys);
        for (const name of namesOf(keys)) if (this.holders.get(name) === holder) this.holders.delete(name);
      },
    };
  }

  clear(): void {
    this.holders.clear();
  }

  private claim(holder: Holder, keys: Uint32Array): Claim | undefined {
    const now = performance.now();
    const answers = this.store.has(keys);
    const taken: string[] = [];
    let overlap: Claim["overlap"];
    for (const [index, name] of namesOf(keys).entries()) {
      if (answers[index] === SEEN) continue;
      const rival = this.holders.get(name) ?? holder;
      if (rival === holder || rival.expires <= now) {
        if (rival !== holder) overlap ??= "lease_expired";
        taken.push(name);
      } else if (this.isWaitingFor(rival, holder, now)) overlap = "lease_deadlock";
      else {
        holder.wants = name;
        return undefined;
      }
    }
    for (const name of taken) this.holders.set(name, holder);
    if (this.holders.size >= this.sweepsAt) this.sweep(now);
    return { answers, overlap };
  }

  private isWaitingFor(waiter: Holder, holder: Holder, now: number): boolean {
    const passed = new Set<Holder>();
    let next: Holder | undefined = waiter;
    while (next?.wants !== undefined && next.expires > now && !passed.has(next)) {
      passed.add(next);
      next = this.holders.get(next.wants);
      if (next === holder) return true;
    }
    return false;
  }

  /** Drops the keys of runs that never let go. */
  private sweep(now: number): void {
    for (const [name, { expires }] of this.holders) if (expires + EXPIRED_KEPT_MS <= now) this.holders.delete(name);
    this.sweepsAt = Math.max(FIRST_SWEEP, 2 * this.holders.size);
  }
}
