import type { StepRef } from "../../row/fate.ts";
import type { WarningText } from "../../row/origin.ts";

/** One warning with its text, or a number of them that are only counted. */
export interface LoggedWarning {
  readonly step: StepRef;
  readonly code: string;
  readonly line: number | undefined;
  readonly message: string | undefined;
  count: number;
  /** What the message is made of, for a warning that a source gets once for each subject. */
  readonly findings?: ReadonlyMap<string, string>;
}

export function messageOfFindings(findings: ReadonlyMap<string, string>): string {
  return [...findings.values()].join(" Also, ");
}

/** The warnings of one step and code. */
interface Series {
  /** How many have been logged with their text. */
  worded: number;
  /** Counts the others, until it is taken. */
  counter: LoggedWarning | undefined;
}

const NONE: readonly LoggedWarning[] = [];

/** Gathers a transform's warnings as plain data. Only those that could be shown get their text, which may be costly. */
export class WarningLog {
  private readonly entries: LoggedWarning[] = [];
  private series: Map<StepRef, Map<string, Series>> | undefined;
  private readonly counting: Series[] = [];

  /** `mostWorded` is for each step and code. */
  constructor(private readonly mostWorded: number) {}

  add(step: StepRef, code: string, message: WarningText, at: { readonly line?: number }): void {
    const series = this.seriesOf(step, code);
    if (series.counter) series.counter.count++;
    else if (series.worded < this.mostWorded) {
      series.worded++;
      const text = typeof message === "string" ? message : message();
      this.entries.push({ step, code, line: at.line, message: text, count: 1 });
    } else {
      series.counter = { step, code, line: undefined, message: undefined, count: 1 };
      this.entries.push(series.counter);
      this.counting.push(series);
    }
  }

  addFindings(
    step: StepRef,
    code: string,
    findings: ReadonlyMap<string, string>,
    at: { readonly line?: number },
  ): void {
    this.entries.push({ step, code, line: at.line, message: messageOfFindings(findings), count: 1, findings });
  }

  /** The warnings since the last call, in order. */
  take(): readonly LoggedWarning[] {
    if (this.entries.length === 0) return NONE;
    for (const series of this.counting.splice(0)) series.counter = undefined;
    return this.entries.splice(0);
  }

  private seriesOf(step: StepRef, code: string): Series {
    this.series ??= new Map();
    const known = this.series.get(step)?.get(code);
    if (known) return known;
    const series = { worded: 0, counter: undefined };
    this.series.set(step, (this.series.get(step) ?? new Map()).set(code, series));
    return series;
  }
}
