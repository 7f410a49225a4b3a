import type { ReadingContext } from "../context.ts";
import type { Report } from "../report.ts";

type Reports = ReadingContext["report"];

/** Keeps what reading and framing report until their batch has its turn, so that reading ahead changes no count. */
export class HeldReports implements Reports {
  private held: (() => void)[] | undefined;

  constructor(private readonly report: Report) {}

  countBytes(bytes: number): void {
    this.report.countBytes(bytes);
  }

  warn(...warning: Parameters<Report["warn"]>): void {
    this.pass(() => this.report.warn(...warning));
  }

  countSkipped(...skipped: Parameters<Report["countSkipped"]>): void {
    this.pass(() => this.report.countSkipped(...skipped));
  }

  hold(): void {
    this.held = [];
  }

  /** Stops holding, and returns a function that makes the reports. */
  release(): () => void {
    const { held = [] } = this;
    this.held = undefined;
    return () => {
      for (const report of held.splice(0)) report();
    };
  }

  private pass(report: () => void): void {
    if (this.held) this.held.push(report);
    else report();
  }
}
