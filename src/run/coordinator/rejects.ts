import { RecordError, type Reject } from "../../lib/errors.ts";
import type { Rejected } from "../../row/fate.ts";
import type { RunContext } from "../context.ts";
import type { EventBatch } from "../transform/event-batch.ts";

export interface Sifted {
  readonly events: EventBatch;
  /** Ends the run once the events, which came before it, have been yielded. */
  readonly failure?: { error: unknown };
}

export function holdsOnlyEvents(batch: EventBatch): boolean {
  if (batch.isPlain) return true;
  for (let index = 0; index < batch.length; index++) if (batch.fateAt(index) !== undefined) return false;
  return true;
}

/** Hands a batch's rejects to `onReject`, counts them and the filtered rows, and returns the events. */
export async function siftRejects(batch: EventBatch, { options, lifetime, report }: RunContext): Promise<Sifted> {
  const dropped: number[] = [];
  let failure: Sifted["failure"];
  let index = 0;
  for (; index < batch.length && !failure && !lifetime.isOver; index++) {
    const fate = batch.fateAt(index);
    if (fate === undefined) continue;
    dropped.push(index);
    report.count(batch, fate.kind === "rejected" ? "rejected" : "filtered", index);
    if (fate.kind !== "rejected") continue;
    const reject = rejectOf(batch, index, fate);
    try {
      if (!options.onReject) throw new RecordError(reject);
      const handling = options.onReject(reject);
      if (typeof Object(handling).then === "function") await lifetime.until(handling);
    } catch (error) {
      failure = { error };
    }
  }
  return { events: batch.without(dropped, index), failure };
}

function rejectOf(batch: EventBatch, index: number, { by, code, message, truncated }: Rejected): Reject {
  const reject: Reject = {
    source: batch.source,
    line: batch.lineAt(index),
    step: by.name,
    position: by.position,
    code,
    message,
    raw: batch.rawAt(index),
  };
  return truncated ? { ...reject, truncated } : reject;
}
