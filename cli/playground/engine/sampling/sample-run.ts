import type { RecordRef } from "../../../../playground/protocol/results.ts";
import { recordText } from "../../../../src/formats/record-lists.ts";
import { counted } from "../../../../src/lib/count-text.ts";
import { EventmillError } from "../../../../src/lib/errors.ts";
import type { CompiledConfig } from "../../../../src/plan/compiled-config.ts";
import type { Plan } from "../../../../src/plan/plan.ts";
import type { ItemPlace } from "../../../../src/row/fate.ts";
import type { PageRow } from "../../../../src/row/page-row.ts";
import { bytesAdapter } from "../../../../src/run/deliver/adapters.ts";
import type { Observer } from "../../../../src/run/observer.ts";
import type { OpenSource } from "../../../../src/run/read/open-source.ts";
import { PipelineRun } from "../../../../src/run/run.ts";
import type { Stats } from "../../../../src/run/stats.ts";
import { stepLabel, type TaskContext, type TaskInput } from "../context.ts";
import { sourceOf } from "../input.ts";
import { isProbe, probe } from "./probes.ts";
import { Sampler, type Skipped, SLOW_MS } from "./sampler.ts";
import { StepClock } from "./step-clock.ts";

/** After this, the records in hand are given up too. */
const STUCK_MS = 8000;

/** A record of the sample. */
export interface SampledRecord {
  readonly ref: RecordRef;
  readonly source: OpenSource;
  /** As the source had it. */
  raw(): string | Buffer;
}

/** Follows a run on a sample. Each of its rows, but for the results of `aggregate`, has a record by then. */
export interface SampleObserver extends Omit<Observer, "skipped"> {
  adaptPlan?(plan: Plan): Plan;
  skippedRecord?(record: SampledRecord, skipped: Skipped): void;
  /** Each line of the output, after its row has settled. */
  wrote?(line: () => string): void;
}

export interface SampleEnd {
  readonly stats: Stats;
  readonly isWhole: boolean;
  /** Why the run stopped early. */
  readonly failure: string | undefined;
}

/** One run of a config on the first records of an input, which knows the record that each row came from. */
export class SampleRun {
  private readonly records = new WeakMap<object, SampledRecord>();
  /** For the rows that `sort` has made again, which do not know their items. */
  private readonly items = new WeakMap<PageRow, ItemPlace>();
  /** By dedupe key. */
  private readonly firstSeen = new Map<string, SampledRecord>();
  private count = 0;
  private readonly stop = new AbortController();

  constructor(
    readonly compiled: CompiledConfig,
    private readonly sample: { input: TaskInput; records: number },
    private readonly context: TaskContext,
  ) {}

  /** Takes a row, or anything else that an observer is given as a place. */
  recordOf(row: object | undefined): SampledRecord | undefined {
    return row && this.records.get(row);
  }

  /** For an exploded event: its index in each `explode`, outermost first. */
  itemOf(row: PageRow): number[] | undefined {
    const indexes: number[] = [];
    for (let place = this.items.get(row) ?? row.item; place; place = place.outer) indexes.unshift(place.index);
    return indexes.length > 0 ? indexes : undefined;
  }

  /** The record whose event a duplicate repeats. */
  originalOf(row: PageRow): SampledRecord | undefined {
    return this.firstSeen.get(keyOf(row));
  }

  /** Ends the run, for an observer that has seen enough. */
  end(): void {
    this.stop.abort();
  }

  async run(observer: SampleObserver): Promise<SampleEnd> {
    const { compiled, context, sample, stop } = this;
    const { dedupe, fileDate, context: values, limit: limits } = context.flags;
    await compiled.plan();
    const clock = new StepClock(compiled.allSteps, context);
    const sampler: Sampler = new Sampler(sample.records, (skipped) => {
      const { records, index, line } = skipped;
      const record = this.nextRecord(sampler, line, () => recordText(records.original ?? records, index));
      observer.skippedRecord?.(record, skipped);
    });
    const signal = AbortSignal.any([context.signal, stop.signal]);
    const run = new PipelineRun(
      compiled,
      sampler.sampleOf(sourceOf(sample.input)),
      { dedupe, fileDate, context: values, limits, signal, onReject() {}, onWarning() {} },
      {
        observer: this.following(observer, sampler, clock),
        adaptPlan: (plan) => this.adapted(observer.adaptPlan?.(plan) ?? plan, clock),
      },
    );
    const started = performance.now();
    let failure: string | undefined;
    const timer = setTimeout(() => {
      failure = stuckMessage(clock);
      stop.abort();
    }, STUCK_MS);
    try {
      for await (const { text, ends } of PipelineRun.internalsOf(run).deliver(bytesAdapter(compiled.outline, true))) {
        for (let at = 0; at < ends.length; at++)
          observer.wrote?.(() => text.toString("utf8", at > 0 ? ends[at - 1] : 0, ends[at] - 1));
      }
    } catch (error) {
      context.signal.throwIfAborted();
      if (!stop.signal.aborted) {
        if (!(error instanceof EventmillError)) throw error;
        failure = error.message;
      }
    } finally {
      clearTimeout(timer);
    }
    if (sampler.cut === "slow") failure ??= slowMessage(clock, performance.now() - started, run.stats.read);
    clock.enter();
    return { stats: run.stats, isWhole: !sampler.cut && !failure, failure };
  }

  private adapted(plan: Plan, clock: StepClock): Plan {
    const noteKey = probe((row) => {
      const [key, record] = [keyOf(row), this.recordOf(row)];
      if (record && !this.firstSeen.has(key)) this.firstSeen.set(key, record);
    });
    const events = this.compiled.dedupes ? [...plan.events, noteKey] : plan.events;
    return { ...plan, lines: plan.lines.map((step) => clock.timed(step)), events };
  }

  private following(observer: SampleObserver, sampler: Sampler, clock: StepClock): Observer {
    const { records, items } = this;
    return {
      started: (plan) => observer.started?.(plan),
      loaded: (row) => {
        const { line, record, page } = row;
        const list = page.records;
        sampler.releaseSkipped(line);
        records.set(
          row,
          this.nextRecord(sampler, line, () => list.raw(record)),
        );
        observer.loaded?.(row);
      },
      before(step, row) {
        if (isProbe(step)) return;
        clock.enter(step);
        observer.before?.(step, row);
      },
      after(step, row) {
        if (isProbe(step)) return;
        clock.enter();
        if (row.fate?.kind === "exploded") {
          const record = records.get(row);
          const outer = items.get(row);
          for (const child of row.fate.children) {
            if (record) records.set(child, record);
            if (outer && child.item) items.set(child, { ...child.item, outer });
          }
        }
        observer.after?.(step, row);
      },
      branched: (step, row, taken) => observer.branched?.(step, row, taken),
      warned: (step, code, message, at) => observer.warned?.(step, code, message, at),
      passedOn(row) {
        const [record, item, follow] = [records.get(row), items.get(row) ?? row.item, observer.passedOn?.(row)];
        return (successor) => {
          if (record) records.set(successor, record);
          if (item) items.set(successor, item);
          follow?.(successor);
        };
      },
      settled: (row, outcome) => observer.settled?.(row, outcome),
    };
  }

  private nextRecord(sampler: Sampler, line: number, raw: SampledRecord["raw"]): SampledRecord {
    const source = sampler.source as OpenSource;
    const name = source.name === this.sample.input.name ? undefined : source.name;
    return { ref: { index: this.count++, line, source: name }, source, raw };
  }
}

function keyOf({ high, low, extra }: PageRow): string {
  return `${high | 0} ${low | 0} ${extra | 0}`;
}

function stuckMessage(clock: StepClock): string {
  const { running } = clock;
  // A step on lines works in stretches, and the timer fires between them.
  const blamed = running ?? clock.slowest(STUCK_MS);
  const subject = blamed ? stepLabel(blamed) : "The run";
  const advice = running ? " Look for an endless loop, or a wait that never ends." : "";
  return `${subject} had not finished after ${STUCK_MS / 1000} seconds, and was stopped.${advice}`;
}

function slowMessage(clock: StepClock, elapsedMs: number, records: number): string {
  const slowest = clock.slowest(elapsedMs);
  const blame = slowest ? ` ${stepLabel(slowest)} took most of that time.` : "";
  return `The config is slow: it finished only ${counted(records, "record")} in ${SLOW_MS / 1000} seconds.${blame}`;
}
