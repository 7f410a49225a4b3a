import type { Row, WarningGroup } from "../../../playground/protocol/results.ts";
import type { Plan } from "../../../src/plan/plan.ts";
import type { StepRef } from "../../../src/row/fate.ts";
import type { WarningText } from "../../../src/row/origin.ts";
import type { PageRow } from "../../../src/row/page-row.ts";
import type { Outcome } from "../../../src/run/observer.ts";
import { ROOM_FOR_DROPPED, ROOM_FOR_EVENTS, RowList, type Shown, shownLine, shownText } from "./rows.ts";
import { withProbes } from "./sampling/probes.ts";
import type { SampledRecord, SampleObserver, SampleRun } from "./sampling/sample-run.ts";
import type { Skipped } from "./sampling/sampler.ts";
import { shownRecord, shownRow } from "./shown.ts";

const WARNINGS_SHOWN = 5;

/** Gathers what became of a sample's records. With `at`, `written` holds the events as that step leaves them. */
export class Collector implements SampleObserver {
  readonly written = new RowList(ROOM_FOR_EVENTS);
  readonly duplicates = new RowList(ROOM_FOR_DROPPED);
  readonly filtered = new RowList(ROOM_FOR_DROPPED);
  readonly rejected = new RowList(ROOM_FOR_DROPPED);
  /** By position: how many events left each step that gives some. */
  readonly passed = new Map<string, { count: number }>();
  readonly warnings = new Map<string, WarningGroup>();
  private plan!: Plan;
  /** The rows that have settled as written. From `nextEmitted` on, they wait for their lines. */
  private emitted: PageRow[] = [];
  private nextEmitted = 0;
  /** The warnings that came before their records were loaded, and so know only a line. */
  private readonly unplaced: { line: number; warning: WarningGroup["first"][number] }[] = [];

  constructor(
    private readonly sample: SampleRun,
    private at?: string,
  ) {}

  adaptPlan(plan: Plan): Plan {
    this.plan = plan;
    for (const { position } of plan.selectors) this.passed.set(position, { count: 0 });
    const probed = withProbes(plan, ({ position }) => {
      const passed = { count: 0 };
      this.passed.set(position, passed);
      return position === this.at ? (row) => this.pass(position, row) : () => void passed.count++;
    });
    if (this.at !== undefined && !this.passed.has(this.at)) this.at = undefined;
    return probed;
  }

  loaded(row: PageRow): void {
    this.place(this.sample.recordOf(row));
  }

  skippedRecord(record: SampledRecord, { step }: Skipped): void {
    this.place(record);
    this.filtered.add(() => shownRecord(record.raw()), { record: record.ref, step: refOf(step) });
  }

  warned({ position, name }: StepRef, code: string, message: WarningText, at?: { line?: number }): void {
    const key = `${position} ${name} ${code}`;
    const group = this.warnings.get(key) ?? { position, step: name, code, count: 0, first: [] };
    this.warnings.set(key, group);
    if (group.count++ >= WARNINGS_SHOWN) return;
    const record = this.sample.recordOf(at)?.ref;
    const warning = { message: typeof message === "string" ? message : message(), record };
    group.first.push(warning);
    if (!record && at?.line !== undefined) this.unplaced.push({ line: at.line, warning });
  }

  settled(row: PageRow, outcome: Outcome): void {
    const { fate } = row;
    const { selectors } = this.plan;
    const selected =
      outcome === "emitted" ? selectors.length : selectors.findIndex(({ position }) => position === fate?.by.position);
    for (let index = 0; index < selected; index++) this.pass(selectors[index].position, row);

    if (outcome === "emitted" && this.at === undefined) this.emitted.push(row);
    if (outcome === "duplicate")
      this.duplicates.add(() => shownRow(row), { ...this.about(row), reason: this.repeat(row) });
    if (!fate || outcome === "aggregated") return;
    const about = { ...this.about(row), step: refOf(fate.by) };
    const raw = () => this.sample.recordOf(row)?.raw() ?? row.page.records.raw(row.record);
    if (fate.kind === "rejected") this.rejected.add(() => shownRecord(raw()), { ...about, reason: fate.message });
    else this.filtered.add(() => this.shownFiltered(row), about);
  }

  wrote(line: () => string): void {
    if (this.at !== undefined) return;
    const row = this.emitted[this.nextEmitted++];
    if (this.nextEmitted === this.emitted.length) [this.emitted, this.nextEmitted] = [[], 0];
    this.written.add(() => this.shownWritten(row, line()), this.about(row));
  }

  private shownWritten(row: PageRow, line: string): Shown {
    if (this.plan.yields === "lines") return shownText(line);
    return row.dumped === undefined ? { event: line, columns: row.columns() } : shownLine(line);
  }

  /** A load step that filters a line has made no columns of it. */
  private shownFiltered(row: PageRow): Shown {
    const isLoaded = this.plan.hasEvents && row.fate?.by.position !== this.plan.load?.position;
    return isLoaded ? shownRow(row) : shownRecord(row.recordText());
  }

  private pass(position: string, row: PageRow): void {
    (this.passed.get(position) as { count: number }).count++;
    if (position === this.at) this.written.add(() => shownRow(row), this.about(row));
  }

  private about(row: PageRow): Pick<Row, "record" | "item"> {
    return { record: this.sample.recordOf(row)?.ref, item: this.sample.itemOf(row) };
  }

  private repeat(row: PageRow): string | undefined {
    const original = this.sample.originalOf(row)?.ref;
    if (!original) return undefined;
    const isElsewhere = original.source !== this.sample.recordOf(row)?.ref.source;
    return `Repeats line ${original.line}${isElsewhere ? ` of ${original.source}` : ""}`;
  }

  private place(record: SampledRecord | undefined): void {
    for (const { line, warning } of this.unplaced) if (line === record?.ref.line) warning.record ??= record.ref;
  }
}

function refOf({ position, name }: StepRef): StepRef {
  return { position, name };
}
