import { ndjson } from "../../src/output/formats/ndjson.ts";
import { type InputRecord, type JobSettings, updateRecord } from "../ledger.ts";
import { type FileEncoding, outputName, REJECTS } from "../names.ts";
import type { IngestStats } from "../types.ts";
import { type Job, superseded, sweepInput } from "./job.ts";
import { keptEvents } from "./kept-events.ts";
import { publishLines } from "./publish-lines.ts";

const REJECTS_ENCODING: FileEncoding = { format: ndjson, gzip: false };

function eventsEncoding({ gzip }: JobSettings): FileEncoding {
  return { format: ndjson, gzip };
}

/** The names of an input's published files, relative to the output folder. */
export function outputsOf({ name, namedAfter = name, id, part }: InputRecord, settings: JobSettings) {
  const nameFor = (encoding: FileEncoding) => outputName(namedAfter, id, settings.dedupe ? part : 1, encoding);
  return { output: nameFor(eventsEncoding(settings)), rejects: `${REJECTS}/${nameFor(REJECTS_ENCODING)}` };
}

/**
 * Claims, publishes, and marks the input done, in that order. Any number of workers may do so at once, or again after a
 * crash: they have one staged copy and one set of claims, so they publish the same bytes.
 */
export async function publish(job: Job, record: InputRecord): Promise<InputRecord> {
  const { id, part, copy } = record;
  const { output, rejects } = outputsOf(record, job.settings);
  const staged = record.stats as IngestStats;
  const replaces = !job.settings.dedupe && part > 1;
  const counts = { duplicates: 0, sharedTokens: 0 };
  // Deletes the earlier versions' temporary files, so that a worker that wakes from a freeze cannot publish them.
  if (replaces) await sweepInput(job, id, part - 1);
  await publishLines(job, record, output, eventsEncoding(job.settings), () => keptEvents(job, record, counts));
  if (staged.rejected > 0) {
    await publishLines(job, record, rejects, REJECTS_ENCODING, () => job.folder.read(`${copy?.name}.rejects`));
  } else if (replaces && (await job.folder.has(rejects))) {
    // The earlier rejects are emptied, not deleted, since only a write can be made conditional.
    await publishLines(job, record, rejects, REJECTS_ENCODING, async function* () {});
  }

  const { duplicates, sharedTokens } = counts;
  const stats = {
    ...staged,
    emitted: staged.emitted - duplicates,
    duplicates,
    warnings: staged.warnings + sharedTokens,
  };
  const fields = {
    output,
    rejects: staged.rejected > 0 ? rejects : undefined,
    stats,
    copy: undefined,
    windowEnd: undefined,
    error: undefined,
  };
  const done = await updateRecord(job.ledger, id, (current) =>
    current.state === "staged" && current.part === part ? { state: "done", ...fields } : undefined,
  );
  if (done?.part !== part) throw superseded();
  if (sharedTokens > 0) {
    const message = `${sharedTokens} of its events have the token of a different event. All are kept. If the token comes from unique_columns, set a unique_separator.`;
    job.reporter.warn("shared_token", message, record.name);
  }
  return done;
}
