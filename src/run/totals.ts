import { isBuiltInCode } from "./redact/meanings.ts";
import { CODE } from "./redact/redactor.ts";
import type { PipelineStats } from "./stats.ts";

/** Users' steps choose their own codes, and each would be a series of its own in a metrics system. */
const MOST_OWN_CODES = 100;
const OTHER = "other";

export type Counts = Omit<PipelineStats, "failedMessages" | "warningsByCode" | "rejectsByCode">;

export function noCounts(): Counts {
  return { read: 0, added: 0, emitted: 0, duplicates: 0, filtered: 0, rejected: 0, warnings: 0, bytesRead: 0 };
}

/** The counts of all of a compiled config's runs. Each adds to them as it goes, so none has to be kept track of. */
export class Totals {
  readonly counts = noCounts();
  readonly warnings = new CodeCounts();
  readonly rejects = new CodeCounts();
  failedMessages = 0;

  get stats(): PipelineStats {
    const { counts, failedMessages, warnings, rejects } = this;
    return { ...counts, failedMessages, warningsByCode: warnings.toObject(), rejectsByCode: rejects.toObject() };
  }
}

class CodeCounts {
  private readonly counts = new Map<string, number>();
  private ownCodes = 0;

  add(code: string, count: number): void {
    const { counts } = this;
    const name = counts.has(code) || this.admits(code) ? code : OTHER;
    counts.set(name, (counts.get(name) ?? 0) + count);
  }

  toObject(): Record<string, number> {
    return Object.fromEntries(this.counts);
  }

  private admits(code: unknown): boolean {
    if (typeof code !== "string") return false;
    return isBuiltInCode(code) || (CODE.test(code) && this.ownCodes++ < MOST_OWN_CODES);
  }
}
