import { EventmillError } from "../../src/lib/errors.ts";
import { isJobMarker } from "../../src/sources/markers.ts";
import type { InputRecord, JobSettings, Ledger } from "../ledger.ts";
import type { Listing } from "../listing.ts";
import { TEMP } from "../names.ts";
import { locateRejects } from "../rejects-folder.ts";
import type { JobOptions } from "../types.ts";
import { eventFilesOf, rejectsFileOf } from "../work/files.ts";
import { foldersOf, type Job } from "../work/job.ts";

/** Where a job's state and outputs are. */
export type JobPlaces = Pick<Job<Ledger>, "ledger" | "output" | "folder" | "signal">;

/**
 * Deletes the job's outputs and records, and returns its settings marked as clearing. If someone else has changed the
 * settings meanwhile, it does nothing and returns undefined.
 */
export async function clearJob(places: JobPlaces, stored: JobSettings, isListed?: (id: string) => boolean) {
  const { ledger, folder } = places;
  const files = new Set<string>();
  const rejects = new Set<string>();
  const orphans = new Set<string>();
  for await (const record of ledger.records()) {
    const isOrphan = isListed?.(record.replayOf?.id ?? record.id) === false && !isExpendable(record);
    for (const file of eventFilesOf(record, stored)) {
      files.add(file);
      if (isOrphan && (await folder.has(file))) orphans.add(file);
    }
    rejects.add(rejectsFileOf(record, stored));
    if (record.rejects) rejects.add(record.rejects);
  }
  if (orphans.size > 0) {
    const some = [...orphans].slice(0, 5).join(", ") + (orphans.size > 5 ? ` and ${orphans.size - 5} more` : "");
    const message = `a redo would delete outputs whose inputs are no longer listed, and so cannot be made again: ${some}. Move or delete them first.`;
    throw new EventmillError("redo_would_lose", message);
  }
  const clearing = { ...stored, clearing: true as const };
  if (!(await ledger.swapSettings(stored, clearing))) return undefined;
  await folder.remove([...files]);
  for (const path of rejects) {
    const located = locateRejects(places, path);
    await located.folder.remove([located.name]);
  }
  for (const each of foldersOf({ ...places, settings: stored })) {
    await each.remove(await each.listTemp(`${TEMP}/${stored.epoch}`));
  }
  await ledger.clear();
  return clearing;
}

/** Whether nothing is lost with this input's files: they are empty, or were made from a marker such as `_SUCCESS`. */
function isExpendable({ name, state, stats }: InputRecord): boolean {
  return isJobMarker(name) || (state === "done" && stats?.emitted === 0 && stats.rejected === 0);
}

export function redoOf({ redo }: JobOptions, { inputs }: Listing): { isListed(id: string): boolean } | undefined {
  const ids = new Set(redo ? Array.from(inputs, ({ id }) => id) : []);
  return redo ? { isListed: (id) => ids.has(id) } : undefined;
}
