import { type Ledger, PrivateLedger, SharedLedger } from "../dedupe/key-tracker.ts";
import type { KeyStore } from "../dedupe/store.ts";
import { EventmillError } from "../lib/errors.ts";
import { isSlow, Lifetime } from "../lib/lifetime.ts";
import { keepsNoChunks, type Output, type WriteOptions, writeAll } from "../output/write-to.ts";
import type { Plan } from "../plan/compiled-config.ts";
import type { PageRow } from "../row/page-row.ts";
import { Flow } from "./coordinator/coordinator.ts";
import { Report, type Stats } from "./coordinator/report.ts";
import { batchForm, bytesForm, itemForm, lineForm } from "./deliver/adapters.ts";
import { Delivery, type Form, type Supply } from "./deliver/delivery.ts";
import { limitsOf, type RunOptions } from "./options.ts";
import { Input } from "./read/input-reader.ts";
import { Redactor } from "./redact/redactor.ts";

/** One pass of a config over an input. It reads nothing until it is consumed, in one of these ways, once. */
export interface Run<Item> extends AsyncIterable<Item> {
  /** The events in arrays, which spares a promise for each. */
  batches(): AsyncIterable<Item[]>;
  /** Each event as JSON text. */
  lines(): AsyncIterable<string>;
  toArray(): Promise<Item[]>;
  /** Writes NDJSON, and ends the stream. This is the fastest way out. */
  writeTo(output: Output, options?: WriteOptions): Promise<void>;
  /** Marks everything yielded so far as seen in a shared dedupe store. */
  commit(): Promise<void>;
  /** The counts so far. */
  readonly stats: Stats;
}

/** How long an aborted run waits for its store to take the keys that were delivered. */
const STORE_GRACE_MS = 2000;

export class PipelineRun<Item> implements Run<Item> {
  readonly #plan: Plan;
  readonly #options: RunOptions;
  readonly #input: Input;
  readonly #lifetime = new Lifetime();
  readonly #report: Report;
  readonly #redactor: Redactor | undefined;
  readonly #ledger: Ledger | undefined;
  #isUsed = false;
  /** How many of the last rows yielded never reached the consumer, so that not even `commit()` covers them. */
  #undelivered = 0;

  /** With `ownsPlan`, the plan is closed when the run ends. */
  constructor(plan: Plan, input: unknown, options: RunOptions, ownsPlan: boolean) {
    const lifetime = this.#lifetime;
    const { dedupe = true, signal } = options;
    this.#plan = plan;
    this.#redactor = options.redact ? new Redactor(plan.effects) : undefined;
    this.#options = this.#redactor?.withHandlers(options) ?? options;
    this.#input = new Input(input, plan, lifetime);
    this.#report = new Report(plan, this.#options.onWarning, this.#redactor);
    if (dedupe && plan.dedupes)
      this.#ledger = dedupe === true ? new PrivateLedger() : new SharedLedger(dedupe as KeyStore);
    if (ownsPlan) lifetime.onEnd(() => plan.close());
    if (signal?.aborted) lifetime.end(signal.reason);
    else if (signal) {
      const abort = (): unknown => lifetime.end(signal.reason);
      signal.addEventListener("abort", abort);
      lifetime.onEnd(() => signal.removeEventListener("abort", abort));
    }
  }

  get stats(): Stats {
    return this.#report.stats;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<Item> {
    return this.#deliver(itemForm(this.#plan, this.#options.int64 ?? "string") as Form<Item>, { takesObjects: true });
  }

  batches(): AsyncIterableIterator<Item[]> {
    return this.#deliver(batchForm(this.#plan, this.#options.int64 ?? "string") as Form<Item[]>, {
      takesObjects: true,
    });
  }

  lines(): AsyncIterableIterator<string> {
    return this.#deliver(lineForm(this.#plan));
  }

  async toArray(): Promise<Item[]> {
    const items: Item[] = [];
    const form = batchForm(this.#plan, this.#options.int64 ?? "string") as Form<Item[]>;
    const batches = this.#deliver(form, { commits: false, takesObjects: true });
    this.#undelivered = Infinity;
    for await (const batch of batches) for (const item of batch) items.push(item);
    try {
      if (this.#options.commit !== "manual") await this.#ledger?.commit(0);
    } catch (error) {
      // The store may have taken some keys before it failed, and a retry would then never yield their events.
      const { code, message, cause } = error as EventmillError;
      const failure = new EventmillError(code, `${message}\nThe run's events are in this error's "events".`, { cause });
      throw Object.defineProperty(failure, "events", { value: items });
    }
    this.#undelivered = 0;
    return items;
  }

  async writeTo(output: Output, options: WriteOptions = {}): Promise<void> {
    if (typeof output !== "object" || output === null || !("write" in output || "getWriter" in output)) {
      throw new EventmillError("bad_option", "writeTo takes a writable stream, such as fs.createWriteStream(path).");
    }
    const form = bytesForm(this.#plan, keepsNoChunks(output));
    await writeAll(this.#deliver(form, { takesBytes: true }), output, options, this.#options.signal);
  }

  async commit(): Promise<void> {
    await this.#ledger?.commit(this.#undelivered);
  }

  /** For the engine's own use; `Run` does not show it. */
  static planOf(run: Run<unknown>): Plan {
    return (run as PipelineRun<unknown>).#plan;
  }

  /** Consumes a run in a form of the engine's own, such as one that shows dedupe keys. */
  static deliver<Piece>(run: Run<unknown>, form: Form<Piece>, takesBytes: boolean): AsyncIterableIterator<Piece> {
    return (run as PipelineRun<unknown>).#deliver(form, { takesBytes });
  }

  #deliver<Piece>(
    form: Form<Piece>,
    { takesBytes = false, takesObjects = false, commits = true } = {},
  ): Delivery<Piece> {
    if (this.#isUsed)
      throw new EventmillError("run_used", "a run can be consumed only once. Start another with runPipeline or run().");
    const options = this.#options;
    const lifetime = this.#lifetime;
    const report = this.#report;
    const ledger = this.#ledger;
    const { observer } = this.#plan;
    const flow = new Flow(
      this.#plan,
      {
        options,
        limits: limitsOf(options.limits),
        lifetime,
        report,
        takesBytes,
        takesObjects,
        isObserved: observer !== undefined,
      },
      ledger,
    );
    this.#isUsed = true;
    try {
      if (!lifetime.isOver) lifetime.onEnd(this.#plan.enter());
    } catch (error) {
      lifetime.end(error);
    }
    const unredacted = flow.batches(this.#input);
    const batches = this.#redactor?.withErrors(unredacted) ?? unredacted;
    const committer = commits && options.commit !== "manual" ? ledger : undefined;
    let isWaiting = false;

    const supply: Supply = {
      get isOver() {
        return lifetime.isOver;
      },
      async nextBatch() {
        const committing = committer?.commit(0);
        if (committing) await lifetime.until(committing);
        isWaiting = true;
        const next = batches.next().finally(() => {
          isWaiting = false;
        });
        const { done, value } = await lifetime.until(next);
        if (!done) return value;
        await lifetime.end();
        return undefined;
      },
      yielded(row: PageRow) {
        report.count(row, "emitted");
        ledger?.yielded(row);
        observer?.settled?.(row, "emitted");
      },
      stop: async (undelivered) => {
        if (takesBytes) this.#undelivered = undelivered;
        const isAborted = lifetime.isOver;
        const closing = lifetime.end();
        const unwinding = batches.return(undefined).catch(() => {});
        const committing = committer?.commit(undelivered);
        committing?.catch(() => {});
        // A flow that waits on a user's promise unwinds only when that settles, which may be never.
        await Promise.all([closing, isWaiting ? undefined : unwinding]);
        // Why the run ended matters more than a handler that fails on its last warnings.
        const warning = report.flush()?.catch(() => {});
        if (!isAborted) await warning;
        if (committing && !(isAborted && (await isSlow(committing, STORE_GRACE_MS)))) await committing;
      },
    };
    return new Delivery(supply, form);
  }
}
