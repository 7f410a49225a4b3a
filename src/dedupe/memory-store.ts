import { type Duration, durationRule, LONGEST_TIMER_MS, millisOf } from "../lib/duration.ts";
import { badOption } from "../lib/errors.ts";
import { warnOfIgnoredOptions } from "../lib/unknown-options.ts";
import { ExpiringKeys } from "./expiring-keys.ts";
import { LatestKeys } from "./latest-keys.ts";
import { MemoryLeases } from "./memory-leases.ts";
import type { DedupeStore, KeyStore } from "./store.ts";

export const DEFAULT_MAX_KEYS = 10_000_000;

/** The options of `memoryStore`. */
export interface MemoryStoreOptions {
  /** The store remembers at least this many of the latest keys, and at most twice as many. Default: 10 million. */
  maxKeys?: number;
  /** Forget a key this long after its event was delivered, or up to a quarter later. By default, only `maxKeys` does. */
  ttl?: Duration;
  /**
   * Makes a run wait for an event that another run has yet to commit, so that only one yields it. A run that makes no
   * progress for this long is taken to have failed. By default, runs do not wait.
   */
  lease?: Duration;
}

/** A store in this process's memory, to share between runs. */
export function memoryStore(options: MemoryStoreOptions = {}): DedupeStore {
  warnOfIgnoredOptions("memoryStore", options, ["maxKeys", "ttl", "lease"]);
  const { maxKeys = DEFAULT_MAX_KEYS } = options;
  if (!(maxKeys >= 1)) throw badOption(`maxKeys must be a number of at least 1, not ${maxKeys}.`);
  const ttl = millisOfOption("ttl", options.ttl);
  const keys = ttl ? new ExpiringKeys(maxKeys, ttl) : new LatestKeys(maxKeys);
  return new MemoryStore(keys, maxKeys, millisOfOption("lease", options.lease, LONGEST_TIMER_MS));
}

/** The first release ignored these options, so a value that is no duration gets a warning and not an error. */
function millisOfOption(name: string, value: Duration | undefined, most?: number): number | undefined {
  if (value === undefined) return undefined;
  const { test, expected } = durationRule(1, most);
  if (test(value)) return millisOf(value);
  const message = `memoryStore ignores its ${name}, which must be ${expected}.`;
  process.emitWarning(message, { type: "EventmillWarning", code: "bad_option" });
  return undefined;
}

export class MemoryStore implements KeyStore {
  readonly keyLeases: MemoryLeases | undefined;
  private hasWarned = false;
  private isClosed = false;

  constructor(
    private readonly keys: LatestKeys | ExpiringKeys,
    private readonly maxKeys: number,
    leaseMs?: number,
  ) {
    this.keyLeases = leaseMs ? new MemoryLeases(this, leaseMs) : undefined;
  }

  has(keys: Uint32Array): Uint8Array {
    this.assertOpen();
    return this.keys.has(keys);
  }

  add(keys: Uint32Array): void {
    this.assertOpen();
    this.keys.add(keys);
  }

  takeForgetting(): string | undefined {
    if (!this.keys.hasForgotten || this.hasWarned) return undefined;
    this.hasWarned = true;
    const early = this.keys instanceof ExpiringKeys ? " before their ttl is over" : "";
    return `the dedupe store now forgets keys older than the last ${this.maxKeys}${early}, so a later copy of such an event gets through. Pass memoryStore({ maxKeys }) or a fileStore as dedupe to remember more.`;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.keys.clear();
    this.keyLeases?.clear();
  }

  private assertOpen(): void {
    if (this.isClosed) throw new Error("it has been closed");
  }
}
