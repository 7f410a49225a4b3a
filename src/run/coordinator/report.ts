import { formatReport, type Warning } from "../../lib/errors.ts";
import type { Plan } from "../../plan/compiled-config.ts";
import type { PageRow, StepPlace } from "../../row/page-row.ts";
import type { RunOptions } from "../options.ts";
import type { Redactor } from "../redact/redactor.ts";

export interface StepStats {
  /** The step's place in the config, as in a diagnostic; empty for what belongs to no step. */
  position: string;
  step: string;
  warnings: number;
  filtered: number;
  rejected: number;
}

/** At every moment, `read + added = emitted + duplicates + filtered + rejected`. */
export interface Stats {
  /** Records whose fate is settled. Blank lines and CSV headers are no records. */
  read: number;
  /** Events beyond one for each record, from `explode`. */
  added: number;
  emitted: number;
  duplicates: number;
  filtered: number;
  rejected: number;
  warnings: number;
  /** Before decompression. */
  bytesRead: number;
  steps: StepStats[];
}

type Outcome = "emitted" | "duplicates" | "filtered" | "rejected";

const SHOWN_WARNINGS = 5;

/** A run's counts, and its warnings on their way to the user. */
export class Report {
  readonly totals = {
    read: 0,
    added: 0,
    emitted: 0,
    duplicates: 0,
    filtered: 0,
    rejected: 0,
    warnings: 0,
    bytesRead: 0,
  };
  private readonly tallies = new Map<string, StepStats & { codes: Map<string, number> }>();
  private queue: Warning[] = [];

  constructor(
    readonly plan: Plan,
    private readonly onWarning: RunOptions["onWarning"],
    private readonly redactor?: Redactor,
  ) {}

  get stats(): Stats {
    const steps = this.plan.steps.map(({ position, name }) => ({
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
    return { ...this.totals, steps };
  }

  count(row: PageRow, outcome: Outcome): void {
    const { totals } = this;
    if (row.descent === 2) totals.added++;
    else totals.read++;
    if (outcome === "emitted") totals.emitted++;
    else totals[outcome]++;
    if (row.fate && (outcome === "filtered" || outcome === "rejected")) this.tallyOf(row.fate.by)[outcome]++;
  }

  /** Counts lines that were left out before they became rows. */
  countSkipped(step: StepPlace, lines: number): void {
    this.totals.read += lines;
    this.totals.filtered += lines;
    this.tallyOf(step).filtered += lines;
  }

  warn(
    step: StepPlace,
    code: string,
    message: string | (() => string),
    source: string | undefined,
    at?: { line?: number },
  ): void {
    this.plan.observer?.warned?.(step, code, message, at);
    const tally = this.tallyOf(step);
    const earlier = tally.codes.get(code) ?? 0;
    tally.codes.set(code, earlier + 1);
    tally.warnings++;
    this.totals.warnings++;
    if (this.onWarning ? earlier >= SHOWN_WARNINGS : earlier > 0 || !this.isNews(`${step.position} ${code}`)) return;
    const text = typeof message === "string" ? message : message();
    const warning = { source, line: at?.line, step: step.name, position: step.position, code, message: text };
    this.queue.push(this.redactor?.report(warning) ?? warning);
  }

  /** Hands warnings over between batches, where a handler that throws cannot be mistaken for a step that did. */
  flush(): Promise<void> | undefined {
    return this.queue.length > 0 ? this.deliver(this.queue.splice(0)) : undefined;
  }

  private async deliver(warnings: readonly Warning[]): Promise<void> {
    for (const warning of warnings) {
      if (this.onWarning) await this.onWarning(warning);
      else process.emitWarning(formatReport(warning), { type: "EventmillWarning", code: warning.code });
    }
  }

  private isNews(kind: string): boolean {
    const { announced } = this.plan;
    return announced.size < announced.add(kind).size;
  }

  private tallyOf({ name, position }: StepPlace): StepStats & { codes: Map<string, number> } {
    let tally = this.tallies.get(position || name);
    if (!tally) {
      tally = { position, step: name, warnings: 0, filtered: 0, rejected: 0, codes: new Map() };
      this.tallies.set(position || name, tally);
    }
    return tally;
  }
}
