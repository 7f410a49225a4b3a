import type { Plan } from "../../../src/plan/plan.ts";
import type { StepRef } from "../../../src/row/fate.ts";
import type { PageRow } from "../../../src/row/page-row.ts";
import { rowSpelling } from "../../../src/run/deliver/adapters.ts";
import type { Outcome } from "../../../src/run/observer.ts";
import type { SourceOrigin } from "../../../src/run/transform/source-origin.ts";
import { probe } from "./sampling/probes.ts";
import type { SampledRecord, SampleObserver, SampleRun } from "./sampling/sample-run.ts";
import type { Skipped } from "./sampling/sampler.ts";

/** What became of a record. */
export interface History {
  readonly record: SampledRecord;
  /** Its source's date, and the event that the load step made of it. */
  date?: string | Date;
  loaded?: string;
  /** One for each of its events. */
  readonly endings: { outcome: Outcome; line?: string; by?: StepRef; code?: string; repeats?: SampledRecord }[];
}

/** Notes what a test case must know of each record of a sample. */
export class CaseRecords implements SampleObserver {
  private readonly histories: History[] = [];

  constructor(private readonly sample: SampleRun) {}

  /** A record, after the earlier ones whose events its own repeat. Empty if it was not read. */
  neededFor(index: number): History[] {
    const needed = new Set(this.histories.slice(index, index + 1));
    for (const { endings } of needed)
      for (const { repeats } of endings) if (repeats) needed.add(this.histories[repeats.ref.index]);
    return [...needed].sort((a, b) => a.record.ref.index - b.record.ref.index);
  }

  adaptPlan(plan: Plan): Plan {
    const noteLoaded = probe((row) => Object.assign(this.historyOf(row) ?? {}, { loaded: row.toJson() }));
    return plan.load ? { ...plan, events: [noteLoaded, ...plan.events] } : plan;
  }

  loaded(row: PageRow): void {
    const { date } = row.origin as SourceOrigin;
    this.histories.push({ record: this.sample.recordOf(row) as SampledRecord, date, endings: [] });
  }

  skippedRecord(record: SampledRecord, { step }: Skipped): void {
    this.histories.push({ record, endings: [{ outcome: "filtered", by: step }] });
  }

  settled(row: PageRow, outcome: Outcome): void {
    const { sample } = this;
    const { fate } = row;
    this.historyOf(row)?.endings.push({
      outcome,
      line: outcome === "emitted" ? (rowSpelling(sample.compiled.outline)?.(row) ?? row.toJson()) : undefined,
      by: fate?.by,
      code: fate?.kind === "rejected" ? fate.code : undefined,
      repeats: outcome === "duplicate" ? sample.originalOf(row) : undefined,
    });
  }

  private historyOf(row: PageRow): History | undefined {
    const record = this.sample.recordOf(row);
    return record && this.histories[record.ref.index];
  }
}
