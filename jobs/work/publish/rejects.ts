import type { InputRecord, StagedCopy } from "../../ledger.ts";
import { locateRejects } from "../../rejects-folder.ts";
import { readCopy } from "../copy.ts";
import { REJECTS_ENCODING, rejectsFileOf } from "../files.ts";
import { type Job, replacedRecord } from "../job.ts";
import { publishLines, type ReadLines } from "./lines.ts";

/** Publishes an input's staged rejects, and returns their path if there are any. */
export async function publishRejects(job: Job, record: InputRecord): Promise<string | undefined> {
  const replaced = await replacedRecord(job, record);
  if (!record.stats?.rejected && !replaced) return undefined;
  const path = rejectsFileOf(record, job.settings);
  const published = record.stats?.rejected ? path : undefined;
  if (published) await write(job, record, path, () => readCopy(job.folder, record.copy as StagedCopy, "rejects"));
  // The earlier rejects are emptied, not deleted, since only a write can be made conditional. They may lie in the
  // folder that the job had then.
  for (const stale of new Set(replaced && [path, replaced.rejects ?? path])) {
    const { folder, name } = locateRejects(job, stale);
    if (stale !== published && (await folder.has(name))) await write(job, record, stale, async function* () {});
  }
  return published;
}

function write(job: Job, record: InputRecord, path: string, read: ReadLines): Promise<void> {
  const { folder, name } = locateRejects(job, path);
  return publishLines({ ...job, folder }, record, name, () => REJECTS_ENCODING, read);
}
