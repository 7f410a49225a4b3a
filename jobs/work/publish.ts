import { createHash } from "node:crypto";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { EventmillError } from "../../src/lib/errors.ts";
import { type InputRecord, type JobSettings, updateRecord } from "../ledger.ts";
import { outputName, REJECTS, tempName } from "../names.ts";
import type { IngestStats } from "../types.ts";
import { confirmStaged, type Job, superseded, sweepInput } from "./job.ts";
import { keptEvents } from "./kept-events.ts";

type Chunks = AsyncIterable<Buffer>;

const ZLIB = { chunkSize: 256 * 1024 };

export function outputsOf({ name, namedAfter = name, id, part }: InputRecord, { dedupe, gzip }: JobSettings) {
  const base = outputName(namedAfter, id, dedupe ? part : 1);
  return { output: gzip ? `${base}.gz` : base, rejects: `${REJECTS}/${base}` };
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
  const tally = { duplicates: 0, sharedTokens: 0 };
  // A frozen worker cannot put an earlier version back once its files are gone.
  if (replaces) await sweepInput(job, id, part - 1);
  await publishFile(job, record, output, () => keptEvents(job, record, tally));
  if (staged.rejected > 0) await publishFile(job, record, rejects, () => job.folder.read(`${copy?.name}.rejects`));
  // Emptied and not deleted, since only a write can be fenced.
  else if (replaces && (await job.folder.has(rejects))) await publishFile(job, record, rejects, async function* () {});

  const { duplicates, sharedTokens } = tally;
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

async function publishFile(job: Job, record: InputRecord, name: string, content: () => Chunks): Promise<void> {
  const replace = !job.settings.dedupe;
  const writer = job.folder.create(name, {
    temp: tempName(record),
    replace,
    confirm: () => confirmStaged(job, record),
  });
  const write = async (chunks: Chunks) => {
    for await (const chunk of chunks) await writer.write(chunk);
  };
  const isZipped = name.endsWith(".gz");
  try {
    await (isZipped ? pipeline(content(), createGzip(ZLIB), write) : write(content()));
    if (await writer.finish()) return;
  } catch (error) {
    await writer.abort();
    throw error;
  }
  // Nearly always the file is ours, from a try that died before it could say so.
  const found = job.folder.read(name);
  const theirs = await (isZipped ? pipeline(found, createGunzip(ZLIB), digestOf) : digestOf(found));
  if (theirs === (await digestOf(content()))) return;
  if (replace) throw new EventmillError("output_changed", `${name} changed while it was being replaced.`);
  const message = `${name} is already in the output folder, with other content. Another job wrote it: move it away, and give each job a folder of its own.`;
  throw new EventmillError("output_exists", message);
}

async function digestOf(chunks: Chunks): Promise<string> {
  const hash = createHash("sha1");
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest("hex");
}
