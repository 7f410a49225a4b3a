import { LONGEST_TIMER_MS } from "../lib/duration.ts";
import { KeyTable } from "./key-table.ts";
import { KEY_WORDS, SEEN, strongest } from "./store.ts";

/** A generation takes keys for this part of the ttl, and so a key outlives its ttl by at most that. */
const GENERATION_SHARE = 1 / 4;

interface Generation {
  readonly keys: KeyTable;
  /** These are on the clock of `performance.now()`, which never jumps. */
  readonly takesUntil: number;
  expires: number;
}

/** Keys that are forgotten after a time, a generation at once, so that a key needs no time of its own. */
export class ExpiringKeys {
  /** Whether `maxKeys` has made it forget a key before its time. */
  hasForgotten = false;
  /** The oldest is first. */
  private generations: Generation[] = [];
  private size = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly maxKeys: number,
    private readonly ttl: number,
  ) {}

  has(keys: Uint32Array): Uint8Array {
    this.dropExpired();
    const answers = new Uint8Array(keys.length / KEY_WORDS);
    for (const { keys: table } of this.generations) {
      for (let index = 0, at = 0; index < answers.length; index++, at += KEY_WORDS)
        answers[index] = strongest(answers[index], table.has(keys[at] | 0, keys[at + 1] | 0, keys[at + 2] | 0));
    }
    return answers;
  }

  add(keys: Uint32Array): void {
    this.dropExpired();
    const now = performance.now();
    let newest = this.generations.at(-1);
    for (let at = 0; at < keys.length; at += KEY_WORDS) {
      if (!newest || now >= newest.takesUntil || newest.keys.size >= this.maxKeys) {
        newest = { keys: new KeyTable(), takesUntil: now + GENERATION_SHARE * this.ttl, expires: 0 };
        this.generations.push(newest);
      }
      newest.expires = now + this.ttl;
      if (newest.keys.add(keys[at] | 0, keys[at + 1] | 0, keys[at + 2] | 0) !== SEEN) this.size++;
      // No generation has more than `maxKeys`, so at least that many stay.
      if (this.size > 2 * this.maxKeys) {
        this.dropOldest();
        this.hasForgotten = true;
      }
    }
    this.watchOldest();
  }

  clear(): void {
    clearTimeout(this.timer);
    this.generations = [];
    this.size = 0;
  }

  private dropExpired(): void {
    const now = performance.now();
    while (this.generations.length > 0 && this.generations[0].expires < now) this.dropOldest();
  }

  private dropOldest(): void {
    this.size -= this.generations.shift()?.keys.size ?? 0;
  }

  /** Gives memory back while the store is idle. The timer keeps neither the process nor the keys alive. */
  private watchOldest(): void {
    if (this.timer || this.generations.length === 0) return;
    const delay = Math.min(LONGEST_TIMER_MS, Math.max(0, this.generations[0].expires - performance.now()) + 1);
    this.timer = setTimeout(ExpiringKeys.wake, delay, new WeakRef(this));
    this.timer.unref?.();
  }

  private static wake(reference: WeakRef<ExpiringKeys>): void {
    const keys = reference.deref();
    if (!keys) return;
    keys.timer = undefined;
    keys.dropExpired();
    keys.watchOldest();
  }
}
