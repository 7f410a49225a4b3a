import type { Lifetime } from "../../lib/lifetime.ts";
import { entryFile } from "../../lib/threads.ts";
import type { Recipe } from "../../plan/recipe.ts";
import type { TransformSettings } from "../transform/source-origin.ts";
import { BatchThread } from "./batch-thread.ts";

/** A thread takes a tenth of a second to start, so none does before the run has done this much by itself. */
const BYTES_BEFORE_THREADS = 1 << 20;
const MS_BEFORE_THREADS = 250;
/** With this many batches in hand, a thread has work while the run's own is busy with one. */
const MOST_UNFINISHED = 4;
/** A thread that has had no work for so long is ended: its source is quiet, or nobody reads its run any more. */
const IDLE_MS = 5000;

/** A run's further threads. One is started whenever the run's own has had to transform a batch that none had room for. */
export class ThreadPool {
  private readonly threads = new Set<BatchThread>();
  private bytes = 0;
  private milliseconds = 0;
  private canGrow = true;
  private wake: (() => void) | undefined;

  /** `holdsResources` says that the steps hold something that must be closed, such as an interpreter. */
  constructor(
    private readonly most: number,
    private readonly recipe: Recipe,
    private readonly settings: TransformSettings,
    private readonly lifetime: Lifetime,
    private readonly holdsResources: boolean,
  ) {
    lifetime.onEnd(() => Promise.all(Array.from(this.threads, (thread) => this.retire(thread))));
  }

  /** How many batches may be read and not yet passed on. Until a thread is ready, nothing is read ahead. */
  get window(): number {
    return 1 + (MOST_UNFINISHED + 1) * this.ready;
  }

  private get ready(): number {
    let count = 0;
    for (const { state } of this.threads) if (state === "ready") count++;
    return count;
  }

  /** Collects the threads' answers. Throws if one has died. */
  poll(): void {
    for (const thread of this.threads) {
      thread.poll();
      if (thread.failure) throw thread.failure;
    }
  }

  /** The least busy thread, if it has room for a batch. */
  get available(): BatchThread | undefined {
    let best: BatchThread | undefined;
    for (const thread of this.threads)
      if (thread.state === "ready" && thread.unfinished < (best?.unfinished ?? MOST_UNFINISHED)) best = thread;
    return best;
  }

  /** Notes a batch that a thread could have taken. */
  noteOwnWork(bytes: number, milliseconds: number): void {
    this.bytes += bytes;
    this.milliseconds += milliseconds;
    if (
      !this.canGrow ||
      (this.bytes < BYTES_BEFORE_THREADS && this.milliseconds < MS_BEFORE_THREADS) ||
      this.lifetime.isOver
    )
      return;
    if (this.threads.size < this.most && this.ready === this.threads.size) this.grow();
  }

  /** Waits for `notify`, or for news of a thread. */
  async news(awaited: BatchThread | undefined): Promise<void> {
    awaited?.setAwaited(true);
    try {
      await this.lifetime.until(new Promise<void>((resolve) => (this.wake = resolve)));
    } finally {
      awaited?.setAwaited(false);
    }
  }

  readonly notify = (): void => this.wake?.();

  private grow(): void {
    const { recipe } = this;
    const { lifetime: _, observer: __, ...settings } = this.settings;
    const file = entryFile("run-thread.js");
    this.canGrow = false;
    if (!file || [...recipe.files.values()].includes(undefined)) return;
    try {
      const thread = new BatchThread(file, { recipe, settings }, this.notify);
      this.threads.add(thread);
      thread.whenIdleFor(IDLE_MS, () => void this.retire(thread));
      this.canGrow = true;
    } catch {
      // The host may forbid threads, or have none left.
    }
  }

  /** The answers that it has given can still be taken. */
  private retire(thread: BatchThread): Promise<void> {
    this.threads.delete(thread);
    return thread.close(this.holdsResources);
  }
}
