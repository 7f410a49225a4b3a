import { RecordError, type Reject } from "../../lib/errors.ts";
import type { Rejected } from "../../row/fate.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { RunContext } from "../context.ts";

export interface Sifted {
  readonly events: readonly PageRow[];
  /** Ends the run once the events, which came before it, have been yielded. */
  readonly failure?: { error: unknown };
}

/** Hands a batch's rejects to `onReject`, counts them and the filtered rows, and returns the events. */
export async function siftRejects(
  rows: readonly PageRow[],
  { options, lifetime, report }: RunContext,
): Promise<Sifted> {
  const events: PageRow[] = [];
  for (const row of rows) {
    if (lifetime.isOver) break;
    if (row.fate === undefined) events.push(row);
    else if (row.fate.kind !== "rejected") report.count(row, "filtered");
    else {
      report.count(row, "rejected");
      const reject = rejectOf(row, row.fate);
      if (!options.onReject) return { events, failure: { error: new RecordError(reject) } };
      try {
        const handling = options.onReject(reject);
        if (typeof Object(handling).then === "function") await lifetime.until(handling);
      } catch (error) {
        return { events, failure: { error } };
      }
    }
  }
  return { events };
}

function rejectOf(row: PageRow, { by, code, message, truncated }: Rejected): Reject {
  const raw = row.page.records.raw(row.record);
  const reject: Reject = {
    source: row.origin.name,
    line: row.line,
    step: by.name,
    position: by.position,
    code,
    message,
    raw,
  };
  return truncated ? { ...reject, truncated } : reject;
}
