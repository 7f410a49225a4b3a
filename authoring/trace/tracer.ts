import { recordLine, recordText } from "../../src/formats/record-lists.ts";
import type { Records } from "../../src/formats/records.ts";
import type { Warning } from "../../src/lib/errors.ts";
import type { Plan } from "../../src/plan/plan.ts";
import type { StepRef } from "../../src/row/fate.ts";
import type { WarningText } from "../../src/row/origin.ts";
import type { PageRow } from "../../src/row/page-row.ts";
import { rowSpelling } from "../../src/run/deliver/adapters.ts";
import type { Observer, Outcome } from "../../src/run/observer.ts";
import { allEffects, type StepEffects } from "../../src/step/effects.ts";
import type { BuiltStep } from "../../src/step/kinds.ts";
import { FirstSeen } from "./first-seen.ts";
import { Journey, type Show, stepTrace } from "./journey.ts";
import type { EventTrace, RecordTrace, Trace } from "./types.ts";

/** More than one batch of records can produce between being read and being loaded. */
const MOST_EARLY_WARNINGS = 20_000;
const MOST_SOURCE_WARNINGS = 20;

type EarlyWarning = Omit<Warning, "source">;

/** Follows `count` records from `line` on. Of the others it keeps only their dedupe keys. */
export class Tracer implements Observer {
  private plan!: Plan;
  private readonly records: RecordTrace[] = [];
  private readonly open = new Map<object, Journey>();
  private readonly duplicates: Journey[] = [];
  private readonly firstSeen = new FirstSeen();
  /** Warnings that name no row, or came before it existed. */
  private early: EarlyWarning[] = [];
  private readonly warnings: Warning[] = [];

  constructor(
    private readonly wanted: { line: number | undefined; count: number },
    private readonly show: Show,
    private readonly onComplete: () => void,
  ) {}

  get isComplete(): boolean {
    return this.records.length >= this.wanted.count && this.open.size === 0;
  }

  /** Call it once the run is over: a duplicate settles before an original in the same batch does. */
  finish(): Trace {
    for (const { row, trace } of this.duplicates) {
      const original = this.firstSeen.find(row);
      if (original) trace.duplicateOf = original;
    }
    const unsettled = new Set(Array.from(this.open.values(), (journey) => journey.trace));
    this.releaseEarly(this.records.at(-1)?.source, this.records.length > 0 ? 0 : Infinity);
    const isSettled = (trace: EventTrace): boolean => !unsettled.has(trace) && (trace.children ?? []).every(isSettled);
    return { records: this.records.filter(isSettled), warnings: this.warnings };
  }

  started(plan: Plan): void {
    this.plan = plan;
  }

  loaded(row: PageRow): void {
    if (!this.wants(row.line)) return;
    const raw = row.page.records.raw(row.record);
    const record: RecordTrace = { source: row.origin.name, line: row.line, raw, steps: [], outcome: "emitted" };
    const journey = new Journey(row, record, this.show);
    this.records.push(record);
    this.open.set(row, journey);

    const { lines, load, takesObjects } = this.plan;
    if (!takesObjects) {
      // What was rewritten before the text was cut into records is already in `raw`.
      const afterFraming = lines.slice(lines.findLastIndex((step) => step.kind === "frame") + 1);
      const rewrites = afterFraming.filter((step) => step.kind === "rewrite" || step.kind === "joinLines");
      const failedBefore = row.fate && row.fate.by !== load && !rewrites.some((step) => step === row.fate?.by);
      if (typeof raw === "string" && !failedBefore) journey.replay(rewrites, raw);
      if (load && !row.fate) journey.entry(load);
      // A step's key columns may still change the token, so it is shown once they have.
      if (load && !row.fate && !hasRowWork(load)) journey.after(load);
    }
    for (const { step, position, code, message } of this.early.filter(({ line }) => line === row.line)) {
      const entry = record.steps.find((each) => each.position === position) ?? journey.entry({ name: step, position });
      entry.warnings.push({ code, message });
    }
    this.early = this.early.filter(({ line }) => line !== row.line);
    this.releaseEarly(record.source, row.line);
  }

  skipped(step: StepRef, source: string | undefined, records: Records, index: number): void {
    const line = recordLine(records, index);
    if (line === this.wanted.line && this.wants(line)) this.addSkipped(step, source, records, index);
  }

  /** Traces a record that a selector left out, whatever its line. */
  addSkipped(step: StepRef, source: string | undefined, records: Records, index: number): void {
    const line = recordLine(records, index);
    const raw = recordText(records.original ?? records, index);
    this.records.push({ source, line, raw, steps: [stepTrace(step)], outcome: "filtered" });
    if (this.isComplete) this.onComplete();
  }

  before(step: StepRef, row: PageRow): void {
    if (step === this.plan.phases[0]?.step) this.firstSeen.add(row);
    const journey = this.open.get(row);
    if (!journey) return;
    const isTheStep = ({ kind, position }: StepEffects) => position === step.position && kind !== "condition";
    journey.before(step, [...allEffects(this.plan.effects)].find(isTheStep));
  }

  branched(step: StepRef, row: PageRow, taken: "then" | "otherwise"): void {
    const journey = this.open.get(row);
    if (journey) journey.entry(step).branch = taken;
  }

  after(step: StepRef, row: PageRow): void {
    const journey = this.open.get(row);
    // The steps inside a branch have already recorded its changes.
    if (!journey?.isAt(step)) return;
    journey.after(step);
    if (row.fate?.kind !== "exploded") return;
    const children = row.fate.children.map((child) => journey.child(child, step));
    for (const child of children) this.open.set(child.row, child);
    journey.trace.outcome = "exploded";
    journey.trace.children = children.map((child) => child.trace);
    this.open.delete(row);
  }

  passedOn(row: PageRow): ((successor: PageRow) => void) | undefined {
    const journey = this.open.get(row);
    if (!journey) return undefined;
    return (successor) => {
      this.open.delete(row);
      this.open.set(successor, journey);
      journey.row = successor;
    };
  }

  warned(step: StepRef, code: string, message: WarningText, at?: { line?: number }): void {
    const journey = at && this.open.get(at);
    const isEarly = at?.line === undefined || this.wants(at.line);
    if (!journey && (!isEarly || this.early.length >= MOST_EARLY_WARNINGS)) return;
    const warning = { code, message: typeof message === "string" ? message : message() };
    if (journey) journey.entry(step).warnings.push(warning);
    else this.early.push({ line: at?.line, step: step.name, position: step.position, ...warning });
  }

  settled(row: PageRow, outcome: Outcome): void {
    const { fate } = row;
    const passedDedupe = fate ? this.plan.selectors.some((step) => step === fate.by) : outcome === "emitted";
    if (passedDedupe && this.plan.hasEvents && !this.plan.hasRunWideSteps) this.firstSeen.add(row);
    const journey = this.open.get(row);
    if (!journey) return;
    const { trace } = journey;
    // Programs switch over the outcomes, so a new one would break their types.
    trace.outcome = outcome === "aggregated" ? "filtered" : outcome;
    if (outcome === "aggregated") trace.aggregated = true;
    if (fate) journey.entry(fate.by);
    if (fate?.kind === "rejected") trace.reject = { code: fate.code, message: fate.message };
    if (outcome === "duplicate") this.duplicates.push(journey);
    if (outcome === "emitted") trace.output = this.outputOf(row);
    this.open.delete(row);
    if (this.isComplete) this.onComplete();
  }

  private wants(line: number): boolean {
    const { records, wanted } = this;
    return records.length < wanted.count && (records.length > 0 || line >= (wanted.line ?? 1));
  }

  private outputOf(row: PageRow): EventTrace["output"] {
    return rowSpelling(this.plan)?.(row) ?? (this.show(row.toValues()) as EventTrace["output"]);
  }

  /** Warnings with no line, or with one before `below`, can no longer match a record, so they go to the source. */
  private releaseEarly(source: string | undefined, below: number): void {
    const isPast = ({ line }: EarlyWarning): boolean => line === undefined || line < below;
    const room = MOST_SOURCE_WARNINGS - this.warnings.length;
    for (const warning of this.early.filter(isPast).slice(0, room)) this.warnings.push({ source, ...warning });
    this.early = this.early.filter((warning) => !isPast(warning));
  }
}

function hasRowWork(step: BuiltStep): boolean {
  return (
    step.kind === "loadLine" ||
    ((step.kind === "load" || step.kind === "loadFile") && step.work.afterLoad !== undefined)
  );
}
