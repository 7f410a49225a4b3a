import { Pacer } from "./event-loop.ts";

/** The span of one run: what must be closed when it ends, and the waits that must then stop. */
export class Lifetime {
  isOver = false;
  private reason: unknown;
  private controller: AbortController | undefined;
  private readonly waits = new Set<(reason: unknown) => void>();
  private readonly closers = new Set<() => unknown>();
  private closing: Promise<unknown> | undefined;
  private readonly pacer = new Pacer();

  /** Made on demand: most runs never need one, and it is costly next to a small run. */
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

  /** Ends the run when the user's signal is aborted. */
  follow(signal: AbortSignal | undefined): void {
    if (signal?.aborted) this.end(signal.reason);
    else if (signal) {
      const abort = (): unknown => this.end(signal.reason);
      signal.addEventListener("abort", abort);
      this.onEnd(() => signal.removeEventListener("abort", abort));
    }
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

  /** Between batches: lets the event loop turn, if it has been kept waiting. Throws if the run has ended. */
  yieldToEventLoop(): Promise<void> | undefined {
    if (this.isOver) throw this.why();
    if (!this.pacer.isDue) return undefined;
    return this.yieldIfOverdue() ?? this.pacer.yieldToEventLoop();
  }

  /** After long work, even within a batch. Timers get their turn too, since one of them may abort the run. */
  yieldIfOverdue(): Promise<void> | undefined {
    if (!this.pacer.isOverdue) return undefined;
    return this.pacer.yieldToTimers().then(() => {
      if (this.isOver) throw this.why();
    });
  }

  /** Resolves when everything is closed. A failure to close is ignored: why the run ended matters more. */
  end(reason?: unknown): Promise<unknown> {
    if (this.closing) return this.closing;
    this.isOver = true;
    this.reason = reason;
    this.controller?.abort(reason);
    for (const reject of this.waits) reject(this.why());
    const closing: Promise<unknown>[] = [];
    for (const close of this.closers) {
      try {
        const result = close();
        if (result !== undefined) closing.push(Promise.resolve(result));
      } catch {}
    }
    this.closing = closing.length > 0 ? Promise.allSettled(closing) : Promise.resolve();
    return this.closing;
  }

  private why(): unknown {
    return this.reason ?? new Error("the run has ended");
  }
}
