import type { Ledger } from "../../dedupe/key-tracker.ts";
import { SEEN, TOKEN_SEEN } from "../../dedupe/store.ts";
import { joinHalves } from "../../kernel/hashes.ts";
import { RecordError, type Reject } from "../../lib/errors.ts";
import type { Fate, PageRow, StepPlace } from "../../row/page-row.ts";
import type { Observer } from "../observer.ts";
import { leafRows } from "../transform/sequence.ts";
import type { RunContext } from "../transform/source-context.ts";

export interface Settled {
  readonly events: readonly PageRow[];
  /** Ends the run once the events, which came before it, have been yielded. */
  readonly failure?: { error: unknown };
}

const DEDUPE: StepPlace = { name: "dedupe", position: "" };

/** Gives each row of a batch its due, once the steps have run. */
export class Settler {
  constructor(
    private readonly run: RunContext,
    private readonly observer: Observer | undefined,
  ) {}

  async settle(batch: readonly PageRow[], ledger: Ledger | undefined): Promise<Settled> {
    const { events, failure } = batch.some((row) => row.fate !== undefined)
      ? await this.sift(leafRows(batch))
      : ({ events: batch } as Settled);
    if (!ledger || events.length === 0) return { events, failure };
    const answers = ledger.admit(events);
    return {
      events: this.withoutDuplicates(events, answers instanceof Promise ? await answers : answers, ledger),
      failure,
    };
  }

  count(row: PageRow, outcome: "emitted" | "duplicate" | "filtered" | "rejected"): void {
    this.run.report.count(row, outcome === "duplicate" ? "duplicates" : outcome);
    this.observer?.settled?.(row, outcome);
  }

  private async sift(rows: readonly PageRow[]): Promise<Settled> {
    const { options, lifetime } = this.run;
    const events: PageRow[] = [];
    for (const row of rows) {
      if (row.fate === undefined) events.push(row);
      else if (row.fate.kind !== "rejected") this.count(row, "filtered");
      else {
        this.count(row, "rejected");
        const reject = rejectOf(row, row.fate);
        if (!options.onReject) return { events, failure: { error: new RecordError(reject) } };
        try {
          const handling = options.onReject(reject) as PromiseLike<unknown> | undefined;
          if (typeof handling?.then === "function") await lifetime.until(handling);
        } catch (error) {
          return { events, failure: { error } };
        }
        if (lifetime.isOver) break;
      }
    }
    return { events };
  }

  private withoutDuplicates(events: readonly PageRow[], answers: Uint8Array, ledger: Ledger): PageRow[] {
    const { report } = this.run;
    const fresh: PageRow[] = [];
    for (let index = 0; index < events.length; index++) {
      const row = events[index];
      if (answers[index] === SEEN) this.count(row, "duplicate");
      else fresh.push(row);
      if (answers[index] === TOKEN_SEEN)
        report.warn(DEDUPE, "shared_token", () => sharedToken(row), row.origin.name, row);
    }
    const forgetting = ledger.takeWarning();
    if (forgetting) report.warn(DEDUPE, "dedupe_forgets", forgetting, events[0].origin.name);
    return fresh;
  }
}

function rejectOf(row: PageRow, { by, code, message, truncated }: Fate & { kind: "rejected" }): Reject {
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

function sharedToken({ high, low }: PageRow): string {
  return `this event and an earlier, different one share the token ${joinHalves(high, low)}; both are kept. If they have key columns, set unique_separator to keep their tokens apart.`;
}
