import { type InputRecord, updateRecord } from "../../ledger.ts";
import type { IngestStats } from "../../types.ts";
import { type Job, superseded, sweepInput } from "../job.ts";
import { keptEvents } from "../kept-events.ts";
import { publishEvents } from "./events.ts";
import { publishRejects } from "./rejects.ts";

/** The outcome of publishing an input. */
export interface Published {
  /** The fields of its finished record. */
  fields: Partial<InputRecord>;
  sharedTokens: number;
}

/**
 * Claims, publishes, and marks the input done, in that order. Any number of workers may do so at once, or again after a
 * crash: they have one staged copy and one set of claims, so they publish the same bytes.
 */
export async function publish(job: Job, record: InputRecord): Promise<InputRecord> {
  const published = await publishFiles(job, record);
  const done = await markDone(job, record, published);
  warnOfDone(job, done, published);
  return done;
}

export async function publishFiles(job: Job, record: InputRecord): Promise<Published> {
  const { id, part } = record;
  const staged = record.stats as IngestStats;
  const counts = { duplicates: 0, sharedTokens: 0 };
  // Deletes the earlier versions' temporary files, so that a worker that wakes from a freeze cannot publish them.
  if (!job.settings.dedupe && part > 1) await sweepInput(job, id, part - 1);
  const lines = () => keptEvents(job, record, counts);
  const files = await publishEvents(job, record, lines);
  const rejects = await publishRejects(job, record);

  const { duplicates, sharedTokens } = counts;
  const stats = {
    ...staged,
    emitted: staged.emitted - duplicates,
    duplicates: staged.duplicates + duplicates,
    warnings: staged.warnings + sharedTokens,
  };
  const fields = {
    ...files,
    rejects,
    stats,
    copy: undefined,
    schema: undefined,
    windowEnd: undefined,
    error: undefined,
  };
  return { fields, sharedTokens };
}

export async function markDone(job: Job, { id, part }: InputRecord, { fields }: Published): Promise<InputRecord> {
  const done = await updateRecord(job.ledger, id, (current) =>
    current.state === "staged" && current.part === part ? { state: "done", ...fields } : undefined,
  );
  if (done?.part !== part) throw superseded();
  return done;
}

/** Gives the warnings that come once, when an input is done. */
export function warnOfDone(job: Job, done: InputRecord, { sharedTokens }: Published): void {
  if (sharedTokens > 0) {
    const message = `${sharedTokens} of its events have the token of a different event. All are kept. If the token comes from unique_columns, set a unique_separator.`;
    job.reporter.warn("shared_token", message, done.name);
  }
  if (done.drift) {
    job.reporter.warn("schema_drift", `it has changed the job's schema: ${done.drift.join("; ")}.`, done.name);
  }
}
