import { recordLine, recordText } from "../../src/formats/record-lists.ts";
import type { Records } from "../../src/formats/records.ts";
import type { Warning } from "../../src/lib/errors.ts";
import type { StepContext } from "../../src/plan/builder.ts";
import type { Plan } from "../../src/plan/compiled-config.ts";
import type { PageRow, StepPlace } from "../../src/row/page-row.ts";
import type { Observer } from "../../src/run/observer.ts";
import { dumpedLine } from "../../src/run/transform/bind.ts";
import { FirstSeen } from "./first-seen.ts";
import { Journey, type Show, stepTrace } from "./journey.ts";
import type { EventTrace, RecordTrace, Trace } from "./types.ts";

/** More than a batch of records can earn between being read and being loaded. */
const MOST_EARLY_WARNINGS = 20_000;
const MOST_SOURCE_WARNINGS = 20;

type EarlyWarning = Omit<Warning, "source">;

/** Follows `count` records from `line` on. Of the others it keeps only their dedupe keys. */
export class Tracer implements Observer {
  plan!: Plan;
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

  loaded(row: PageRow): void {
    if (!this.wants(row.line)) return;
    const raw = row.page.records.raw(row.record);
    const record: RecordTrace = { source: row.origin.name, line: row.line, raw, steps: [], outcome: "emitted" };
    const journey = new Journey(row, record, this.show);
    this.records.push(record);
    this.open.set(row, journey);

    const { lines, load, takesObjects } = this.plan.arrangement;
    if (!takesObjects) {
      // What was rewritten before the text was cut into records is already in `raw`.
      const afterFraming = lines.slice(lines.findLastIndex((step) => step.kind === "frame") + 1);
      const rewrites = afterFraming.filter((step) => step.kind === "rewrite");
      const failedBefore = row.fate && row.fate.by !== load && !rewrites.includes(row.fate.by as StepContext);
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

  skipped(step: StepPlace, source: string | undefined, records: Records, index: number): void {
    const line = recordLine(records, index);
    if (line !== this.wanted.line || !this.wants(line)) return;
    const raw = recordText(records.original ?? records, index);
    this.records.push({ source, line, raw, steps: [stepTrace(step)], outcome: "filtered" });
    if (this.isComplete) this.onComplete();
  }

  before(step: StepPlace, row: PageRow): void {
    const journey = this.open.get(row);
    if (!journey) return;
    const built = this.plan.steps.find(({ position }) => position === step.position) as StepContext | undefined;
    journey.before(step, built?.effects);
  }

  branched(step: StepPlace, row: PageRow, taken: "then" | "otherwise"): void {
    const journey = this.open.get(row);
    if (journey) journey.entry(step).branch = taken;
  }

  after(step: StepPlace, row: PageRow): void {
    const journey = this.open.get(row);
    // The steps of a branch have already spoken for it.
    if (!journey?.isAt(step)) return;
    journey.after(step);
    if (row.fate?.kind !== "replaced") return;
    const children = row.fate.children.map((child) => journey.child(child, step));
    for (const child of children) this.open.set(child.row, child);
    journey.trace.outcome = "exploded";
    journey.trace.children = children.map((child) => child.trace);
    this.open.delete(row);
  }

  warned(step: StepPlace, code: string, message: string | (() => string), at?: { line?: number }): void {
    const journey = at && this.open.get(at);
    const isEarly = at?.line === undefined || this.wants(at.line);
    if (!journey && (!isEarly || this.early.length >= MOST_EARLY_WARNINGS)) return;
    const warning = { code, message: typeof message === "string" ? message : message() };
    if (journey) journey.entry(step).warnings.push(warning);
    else this.early.push({ line: at?.line, step: step.name, position: step.position, ...warning });
  }

  settled(row: PageRow, outcome: "emitted" | "duplicate" | "filtered" | "rejected"): void {
    const { fate } = row;
    const passedDedupe = fate ? this.plan.arrangement.picks.includes(fate.by as StepContext) : outcome === "emitted";
    if (passedDedupe && this.plan.dedupes) this.firstSeen.add(row);
    const journey = this.open.get(row);
    if (!journey) return;
    const { trace } = journey;
    trace.outcome = outcome;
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
    const { yieldsText, events } = this.plan.arrangement;
    if (!yieldsText) return this.show(row.toValues()) as EventTrace["output"];
    return events.length > 0 ? dumpedLine(row) : row.recordText();
  }

  /** Warnings about lines above `below`, or about none, can no longer meet a record: they are the source's. */
  private releaseEarly(source: string | undefined, below: number): void {
    const isPast = ({ line }: EarlyWarning): boolean => line === undefined || line < below;
    const room = MOST_SOURCE_WARNINGS - this.warnings.length;
    for (const warning of this.early.filter(isPast).slice(0, room)) this.warnings.push({ source, ...warning });
    this.early = this.early.filter((warning) => !isPast(warning));
  }
}

function hasRowWork({ kind, built }: StepContext): boolean {
  return kind === "loadLine" || (built as { afterLoad?: unknown }).afterLoad !== undefined;
}
