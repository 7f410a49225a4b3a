/** Taken now, so that a test's fake timers cannot stop a run. */
const { setImmediate, setTimeout, clearTimeout } = globalThis;
const now = (): number => process.uptime() * 1000;

const LONGEST_STRETCH_MS = 4;
/** Within a batch. Ordinary batches take far less, so they are never interrupted. */
const OVERDUE_MS = 50;

/** The span of one run: what must be closed when it ends, and the waits that must then stop. */
export class Lifetime {
  isOver = false;
  private reason: unknown;
  private controller: AbortController | undefined;
  private readonly waits = new Set<(reason: unknown) => void>();
  private readonly closers = new Set<() => unknown>();
  private closing: Promise<unknown> | undefined;
  private lastBreath = now();

  /** Made on demand: most runs never need one, and it is dear next to a small run. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.isOver) this.controller.abort(this.reason);
    return this.controller.signal;
  }

  /** Has `close` called when the run ends. Returns a function that takes that back. */
  onEnd(close: () => unknown): () => void {
    if (this.isOver)
      Promise.resolve()
        .then(close)
        .catch(() => {});
    else this.closers.add(close);
    return () => this.closers.delete(close);
  }

  /** Settles as `promise` does, or rejects when the run ends first. */
  until<T>(promise: PromiseLike<T> | T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.isOver) reject(this.why());
      else this.waits.add(reject);
      const settle = (how: (outcome: never) => void) => (outcome: unknown) => {
        this.waits.delete(reject);
        how(outcome as never);
      };
      Promise.resolve(promise).then(settle(resolve), settle(reject));
    });
  }

  /** Lets the event loop turn, if it has been kept waiting. */
  breathe(): Promise<void> | undefined {
    if (this.isOver) throw this.why();
    const stretch = now() - this.lastBreath;
    if (stretch < LONGEST_STRETCH_MS) return undefined;
    if (stretch >= OVERDUE_MS) return this.yieldIfOverdue();
    return new Promise((resolve) =>
      setImmediate(() => {
        this.lastBreath = now();
        resolve();
      }),
    );
  }

  /** After long work, even within a batch. It waits for a timer, so that those that are due have run: one may abort. */
  yieldIfOverdue(): Promise<void> | undefined {
    if (now() - this.lastBreath < OVERDUE_MS) return undefined;
    return new Promise((resolve) => setTimeout(() => setImmediate(resolve))).then(() => {
      this.lastBreath = now();
      if (this.isOver) throw this.why();
    });
  }

  /** Resolves when everything is closed. A failure to close is not news next to why the run ended. */
  end(reason?: unknown): Promise<unknown> {
    if (this.closing) return this.closing;
    this.isOver = true;
    this.reason = reason;
    this.controller?.abort(reason);
    for (const reject of this.waits) reject(this.why());
    this.closing = Promise.allSettled(Array.from(this.closers, async (close) => close()));
    return this.closing;
  }

  private why(): unknown {
    return this.reason ?? new Error("the run has ended");
  }
}

/** Whether `promise` is still pending after `ms`, and after the input that came meanwhile has had its turn. */
export function isSlow(promise: Promise<unknown>, ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => setImmediate(resolve, true), ms);
    const arrive = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    promise.then(arrive, arrive);
  });
}
