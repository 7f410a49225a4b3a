import { type KeyTracker, keyTrackerFor } from "../dedupe/key-tracker.ts";
import { badOption, EventmillError } from "../lib/errors.ts";
import { Lifetime } from "../lib/lifetime.ts";
import { andThen, type MaybePromise } from "../lib/maybe-promise.ts";
import type { OutputWriter } from "../output/output-writer.ts";
import {
  type FolderOptions,
  type FormatOptions,
  type Output,
  streamWriter,
  type WriteOptions,
  whileListening,
} from "../output/stream-writer.ts";
import type { CompiledConfig } from "../plan/compiled-config.ts";
import type { Plan } from "../plan/plan.ts";
import type { EventContext } from "../row/event-context.ts";
import type { Screen } from "./context.ts";
import { Coordinator } from "./coordinator/coordinator.ts";
import { batchAdapter, bytesAdapter, itemAdapter, lineAdapter, type OutputAdapter } from "./deliver/adapters.ts";
import { Delivery } from "./deliver/delivery.ts";
import { checkSink, pipeBatches } from "./deliver/pipe.ts";
import { Supply } from "./deliver/supply.ts";
import { writeBatches } from "./deliver/write.ts";
import type { RunInternals } from "./internals.ts";
import type { Observer } from "./observer.ts";
import { contextOf, limitsOf, type RunOptions } from "./options.ts";
import { InputReader } from "./read/input-reader.ts";
import type { Redactor } from "./redact/redactor.ts";
import type { Report } from "./report.ts";
import { startReporting } from "./reporting.ts";
import type { Stats } from "./stats.ts";
import type { Totals } from "./totals.ts";

/** One pass of a config over an input. It reads nothing until it is consumed, in one of these ways, once. */
export interface Run<Item> extends AsyncIterable<Item> {
  /** The events in arrays, which spares a promise for each. */
  batches(): AsyncIterable<Item[]>;
  /** Each event as JSON text. */
  lines(): AsyncIterable<string>;
  /** Reads the whole input, and returns every event. */
  toArray(): Promise<Item[]>;
  /** Writes Hive-style partitions into a folder that is new or empty. They appear only when all are complete. */
  writeTo(folder: string, options: FolderOptions): Promise<void>;
  /** Writes NDJSON or another `format`, and ends the stream. This is the fastest way out. */
  writeTo(output: Output, options?: WriteOptions & FormatOptions): Promise<void>;
  /** Writes each event to a stream of objects, and ends it. An event counts as delivered when its write has finished. */
  pipeTo(sink: NodeJS.WritableStream | WritableStream<Item>, options?: WriteOptions): Promise<void>;
  /** Marks everything yielded so far as seen in a shared dedupe store. */
  commit(): Promise<void>;
  /** With a store that has a `lease`: gives up the events that are not committed, so that a waiting run can yield them. */
  release(): Promise<void>;
  /** The counts so far. */
  readonly stats: Stats;
}

/** What the library's own callers may set for a run, and users may not. */
export interface RunSetup {
  /** The config is closed when the run ends, or cannot start. */
  readonly ownsConfig?: boolean;
  readonly observer?: Observer;
  /** The run adds its counts to these. */
  readonly totals?: Totals;
  /** What the `context` option adds to. */
  readonly outerContext?: EventContext;
  /** Changes the plan for this run alone. */
  readonly adaptPlan?: (plan: Plan) => MaybePromise<Plan>;
}

/** A run holds its config's resources from the start. One that is dropped without being consumed lets go here. */
const unconsumed = new FinalizationRegistry<() => Promise<void> | undefined>((letGo) => letGo()?.catch(() => {}));

/** The caller chooses `Item` to fit the config: an event, or a line of text. */
export class PipelineRun<Item> implements Run<Item> {
  readonly #config: CompiledConfig;
  readonly #options: RunOptions;
  #setup: RunSetup;
  readonly #lifetime = new Lifetime();
  readonly #eventContext: EventContext;
  readonly #input: InputReader;
  readonly #report: Report;
  readonly #redactor: Redactor | undefined;
  readonly #keys: KeyTracker | undefined;
  #supply: Supply | undefined;
  #screen: Screen | undefined;
  #internals: RunInternals | undefined;
  /**
   * Which of the yielded events `commit()` covers. An event on which a consumer broke off is in its hands, but the
   * bytes of a failed write are not, and nor is an array or a file that is not complete yet.
   */
  #commitCovers: "all" | "written" | "none" = "all";

  constructor(config: CompiledConfig, input: unknown, options: RunOptions, setup: RunSetup = {}) {
    const lifetime = this.#lifetime;
    this.#config = config;
    this.#setup = setup;
    const reporting = startReporting(config, options, setup.observer, setup.totals);
    this.#options = reporting.options;
    this.#redactor = reporting.redactor;
    this.#report = reporting.report;
    // A trace delivers nothing, so it leases nothing.
    const leasesFor = setup.observer ? undefined : lifetime;
    this.#keys = config.dedupes ? keyTrackerFor(options.dedupe ?? true, options.dedupeScope, leasesFor) : undefined;
    try {
      this.#eventContext = contextOf(options, setup.outerContext);
      this.#input = new InputReader(input, lifetime);
    } catch (error) {
      if (setup.ownsConfig) config.close().catch(() => {});
      throw error;
    }
    const letGo = config.resources.hold();
    if (setup.ownsConfig) lifetime.onEnd(() => config.close());
    else if (config.mayHoldResources) unconsumed.register(this, letGo, this);
    lifetime.onEnd(letGo);
    lifetime.follow(options.signal);
  }

  get stats(): Stats {
    return this.#report.stats;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<Item> {
    return this.#deliver(itemAdapter(this.#config.outline, this.#options.int64 ?? "string") as OutputAdapter<Item>);
  }

  batches(): AsyncIterableIterator<Item[]> {
    return this.#deliver(this.#batchAdapter());
  }

  lines(): AsyncIterableIterator<string> {
    return this.#deliver(lineAdapter(this.#config.outline));
  }

  async toArray(): Promise<Item[]> {
    let items: Item[] = [];
    const batches = this.#deliver(this.#batchAdapter(), { commits: false });
    this.#commitCovers = "none";
    // A duplicate that is found late could not be taken out of an aggregate.
    if (this.#keys?.lease && !this.#config.outline.hasRunWideSteps) {
      this.#keys.lease.postpone();
      this.#report.doubtEmitted();
    }
    try {
      for await (const batch of batches) for (const item of batch) items.push(item);
    } catch (error) {
      this.#report.settleEmitted(0);
      await this.release();
      throw error;
    }
    if (this.#supply?.coordinator.lateDuplicates.length) {
      const late = new Set(this.#supply.coordinator.lateDuplicates);
      items = items.filter((_, place) => !late.has(place));
    }
    try {
      if (this.#options.commit !== "manual") await this.#supply?.coordinator.commit(0);
    } catch (error) {
      await this.release();
      // The store may have taken some keys before it failed, and a retry would then never yield their events.
      const { code, message, cause } = error as EventmillError;
      const failure = new EventmillError(code, `${message}\nThe run's events are in this error's "events".`, { cause });
      throw Object.defineProperty(failure, "events", { value: items });
    }
    this.#commitCovers = "all";
    return items;
  }

  async writeTo(output: Output | string, options: WriteOptions & Partial<FolderOptions> = {}): Promise<void> {
    if (options.partitionBy !== undefined) {
      const { writeToFolder } = await import("./deliver/partitions.ts");
      return writeToFolder(PipelineRun.internalsOf(this), output, options as FolderOptions, (it) => this.#write(it));
    }
    if (typeof output !== "object" || output === null || !("write" in output || "getWriter" in output)) {
      throw badOption(
        "writeTo takes a writable stream, such as fs.createWriteStream(path), or a folder with partitionBy.",
      );
    }
    if ((options.format ?? "ndjson") === "ndjson" && options.schema === undefined && options.gzip === undefined) {
      return this.#write(streamWriter(output, options));
    }
    const opening = import("./deliver/open-format.ts").then((it) =>
      it.openFormatOf(PipelineRun.internalsOf(this), options),
    );
    await this.#write(streamWriter(output, options, await whileListening(output, opening)));
  }

  async pipeTo(sink: NodeJS.WritableStream | WritableStream<Item>, options: WriteOptions = {}): Promise<void> {
    checkSink(sink);
    const batches = this.#deliver(this.#batchAdapter());
    this.#commitCovers = "written";
    try {
      await pipeBatches(batches, sink, options, this.#options.signal);
    } catch (error) {
      await this.#releaseUnwritten();
      throw error;
    }
  }

  async commit(): Promise<void> {
    await this.#keys?.commit(this.#uncovered);
  }

  async release(): Promise<void> {
    await this.#keys?.lease?.release();
  }

  static internalsOf(run: Run<unknown>): RunInternals {
    const own = run as PipelineRun<unknown>;
    own.#internals ??= {
      config: own.#config,
      report: own.#report,
      sourceInHand: () => own.#supply?.coordinator.current,
      adaptPlan(adaptPlan) {
        own.#setup = { ...own.#setup, adaptPlan };
      },
      setScreen(screen) {
        own.#screen = screen;
      },
      deliver: (adapter) => own.#deliver(adapter),
      write: (writer) => own.#write(writer),
    };
    return own.#internals;
  }

  async #write(writer: OutputWriter): Promise<void> {
    const { signal, commit } = this.#options;
    const adapter = bytesAdapter(this.#config.outline, !writer.keepsBatches);
    const batches = this.#deliver(adapter, { commits: !writer.holdsEventsBack });
    try {
      if (!writer.holdsEventsBack) return await writeBatches(batches, writer, signal);
      // No event is delivered until the outputs are complete, and then all are.
      this.#commitCovers = "none";
      await writeBatches(batches, writer, signal, async () => {
        this.#commitCovers = "all";
        if (commit !== "manual") await this.commit();
      });
    } catch (error) {
      await this.#releaseUnwritten();
      throw error;
    }
  }

  /** After an output has failed. A manual commit may still store what was written. */
  async #releaseUnwritten(): Promise<void> {
    await this.#keys?.lease?.release(this.#options.commit === "manual" ? this.#uncovered : Infinity);
  }

  /** How many of the last events yielded `commit()` leaves out. */
  get #uncovered(): number {
    if (!this.#supply || this.#commitCovers === "none") return Infinity;
    return this.#commitCovers === "written" ? this.#supply.undelivered : 0;
  }

  #batchAdapter(): OutputAdapter<Item[]> {
    return batchAdapter(this.#config.outline, this.#options.int64 ?? "string") as OutputAdapter<Item[]>;
  }

  /** Starts the run. Without `commits`, asking for more does not mark what came before as delivered. */
  #deliver<Piece>(adapter: OutputAdapter<Piece>, { commits = true } = {}): Delivery<Piece> {
    if (this.#supply)
      throw new EventmillError("run_used", "a run can be consumed only once. Start another with runPipeline or run().");
    const config = this.#config;
    const options = this.#options;
    const lifetime = this.#lifetime;
    const { observer, adaptPlan = (plan) => plan } = this.#setup;
    const eventContext = this.#eventContext;
    const screen = this.#screen;
    const coordinator = new Coordinator(
      { options, limits: limitsOf(options.limits), eventContext, lifetime, report: this.#report, observer, screen },
      this.#keys,
    );
    if (config.mayHoldResources) unconsumed.unregister(this);
    const unredacted = coordinator.batches(this.#input, config, () => andThen(config.plan(), adaptPlan), adapter.gives);
    const batches = this.#redactor?.withErrors(unredacted) ?? unredacted;
    const supply = new Supply(batches, coordinator, lifetime, commits && options.commit !== "manual");
    this.#supply = supply;
    if (adapter.gives === "bytes") this.#commitCovers = "written";
    return new Delivery(supply, adapter);
  }
}
