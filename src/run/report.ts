import { formatReport, type Warning } from "../lib/errors.ts";
import type { CompiledConfig } from "../plan/compiled-config.ts";
import type { StepRef } from "../row/fate.ts";
import type { WarningText } from "../row/origin.ts";
import type { Observer, Outcome } from "./observer.ts";
import type { RunOptions } from "./options.ts";
import type { Redactor } from "./redact/redactor.ts";
import type { Stats, StepStats } from "./stats.ts";
import { type Counts, noCounts, type Totals } from "./totals.ts";
import type { EventBatch } from "./transform/event-batch.ts";
import type { LoggedWarning } from "./transform/warning-log.ts";

const SHOWN_WARNINGS = 5;

/** A step's counts, and how many warnings it has had of each code. */
type Tally = StepStats & { readonly codes: Map<string, number> };

/** A run's counts, and its warnings on their way to the user. */
export class Report {
  /** The sources' records and items so far. Unlike `stats`, it includes those that a step still holds. */
  taken = 0;
  private readonly counts = noCounts();
  /** Emitted events that may yet turn out to be duplicates. The totals, which never go down, get them only then. */
  private unsettled: Counts | undefined;
  private readonly tallies = new Map<string, Tally>();
  private readonly queue: Warning[] = [];

  constructor(
    private readonly config: Pick<CompiledConfig, "allSteps" | "announced" | "outline">,
    private readonly onWarning: RunOptions["onWarning"],
    private readonly redactor: Redactor | undefined,
    private readonly observer: Observer | undefined,
    private readonly totals: Totals | undefined,
  ) {
    if (config.outline.hasRunWideSteps) this.counts.aggregated = 0;
  }

  /** How many warnings of each step and code the user is shown. */
  get mostShown(): number {
    return this.onWarning ? SHOWN_WARNINGS : 1;
  }

  get stats(): Stats {
    const steps = this.config.allSteps.map(({ position, name }) => ({
      position,
      step: name,
      warnings: 0,
      filtered: 0,
      rejected: 0,
    }));
    for (const { position, step, warnings, filtered, rejected } of this.tallies.values()) {
      const entry = position ? steps.find((known) => known.position === position) : undefined;
      if (entry) Object.assign(entry, { warnings, filtered, rejected });
      else steps.push({ position, step, warnings, filtered, rejected });
    }
    return { ...this.counts, steps };
  }

  /** Counts the records of a batch from `from` to `to`. */
  count(batch: EventBatch, outcome: Outcome, from: number, to = from + 1): void {
    const { totals, observer } = this;
    let added = 0;
    for (let index = from; !batch.isPlain && index < to; index++) if (batch.isAddition(index)) added++;
    addOutcome(this.counts, outcome, to - from, added);
    if (totals) addOutcome((outcome === "emitted" && this.unsettled) || totals.counts, outcome, to - from, added);
    if (outcome === "filtered" || outcome === "rejected") {
      for (let index = from; index < to; index++) {
        const fate = batch.fateAt(index);
        if (fate) this.tallyOf(fate.by)[outcome]++;
        if (fate?.kind === "rejected") totals?.rejects.add(fate.code, 1);
      }
    }
    for (let index = from; observer && index < to; index++) observer.settled?.(batch.rows[index], outcome);
  }

  /** Counts lines that were left out before they became rows. */
  countSkipped(step: StepRef, lines: number): void {
    this.taken += lines;
    addOutcome(this.counts, "filtered", lines, 0);
    if (this.totals) addOutcome(this.totals.counts, "filtered", lines, 0);
    this.tallyOf(step).filtered += lines;
  }

  /** Says that `settleEmitted` will be called. */
  doubtEmitted(): void {
    this.unsettled = noCounts();
  }

  /** So many of the events that were counted as emitted are duplicates. */
  settleEmitted(duplicates: number): void {
    const { counts, unsettled, totals } = this;
    counts.emitted -= duplicates;
    counts.duplicates += duplicates;
    this.unsettled = undefined;
    if (!unsettled || !totals) return;
    addOutcome(totals.counts, "emitted", unsettled.emitted - duplicates, unsettled.added);
    addOutcome(totals.counts, "duplicate", duplicates, 0);
  }

  countBytes(bytes: number): void {
    this.counts.bytesRead += bytes;
    if (this.totals) this.totals.counts.bytesRead += bytes;
  }

  warn(step: StepRef, code: string, message: WarningText, source: string | undefined, at?: { line?: number }): void {
    this.observer?.warned?.(step, code, message, at);
    if (this.countWarnings(step, code, 1)) this.show(step, code, message, source, at?.line);
  }

  /** Takes the warnings that a transform has gathered. */
  add(warnings: readonly LoggedWarning[], source: string | undefined): void {
    for (const { step, code, message, line, count } of warnings) {
      if (this.countWarnings(step, code, count) && message !== undefined) this.show(step, code, message, source, line);
    }
  }

  /** Hands warnings over between batches, where a handler that throws cannot be mistaken for a step that did. */
  flush(): Promise<void> | undefined {
    return this.queue.length > 0 ? this.deliver(this.queue.splice(0)) : undefined;
  }

  /** Returns whether the first of them is to be shown. */
  private countWarnings(step: StepRef, code: string, count: number): boolean {
    const tally = this.tallyOf(step);
    const earlier = tally.codes.get(code) ?? 0;
    tally.codes.set(code, earlier + count);
    tally.warnings += count;
    this.counts.warnings += count;
    if (this.totals) {
      this.totals.counts.warnings += count;
      this.totals.warnings.add(code, count);
    }
    if (earlier >= this.mostShown) return false;
    const { announced } = this.config;
    return this.onWarning !== undefined || announced.size < announced.add(`${step.position} ${code}`).size;
  }

  private show(
    step: StepRef,
    code: string,
    message: WarningText,
    source: string | undefined,
    line: number | undefined,
  ): void {
    const text = typeof message === "string" ? message : message();
    const warning = { source, line, step: step.name, position: step.position, code, message: text };
    this.queue.push(this.redactor?.report(warning) ?? warning);
  }

  private async deliver(warnings: readonly Warning[]): Promise<void> {
    for (const warning of warnings) {
      if (this.onWarning) await this.onWarning(warning);
      else process.emitWarning(formatReport(warning), { type: "EventmillWarning", code: warning.code });
    }
  }

  private tallyOf({ name, position }: StepRef): Tally {
    let tally = this.tallies.get(position || name);
    if (!tally) {
      tally = { position, step: name, warnings: 0, filtered: 0, rejected: 0, codes: new Map() };
      this.tallies.set(position || name, tally);
    }
    return tally;
  }
}

/** `added` of the `count` events are additions, and the others stand for a record each. */
function addOutcome(counts: Counts, outcome: Outcome, count: number, added: number): void {
  counts.added += added;
  counts.read += count - added;
  if (outcome === "emitted") counts.emitted += count;
  else if (outcome === "duplicate") counts.duplicates += count;
  else counts[outcome] = (counts[outcome] ?? 0) + count;
}
