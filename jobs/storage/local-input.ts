import { type BigIntStats, statSync } from "node:fs";
import { stat } from "node:fs/promises";
import { messageOf, SourceError } from "../../src/lib/errors.ts";
import { readFileChunks } from "../../src/sources/read-file.ts";
import { GROWTH, type Growth, LOCAL_PATH, type Source } from "../../src/sources/source.ts";

/** Ends the version of a file that is read without its unfinished last record. */
const CUT = "-cut";

export type VersionedSource = Source & {
  version: string;
  /** After a read, the version that was read, where only the read can tell. */
  versionRead?(): string;
  [LOCAL_PATH]?: string;
  [GROWTH]?: Growth;
};

/**
 * A file as it is now. A writer may be halfway through its last record, and half a CSV row looks like a whole one; so a
 * file that changed within `settle` milliseconds ends at its last whole record, as a version of its own.
 */
export async function localInput(name: string, path: string, settle: number): Promise<VersionedSource> {
  const stats = await stat(path, { bigint: true }).catch((cause) => {
    if (cause.code === "ENOENT") throw new SourceError("source_not_found", name, "no such file.");
    throw new SourceError("source_unreadable", name, messageOf(cause), { cause });
  });
  const size = Number(stats.size);
  const version = versionOf(stats);
  const source = { name, size, version, [LOCAL_PATH]: path, open: () => readFileChunks(name, path, size) };
  if (settle === 0) return source;
  const isFresh = Math.abs(Date.now() - Number(stats.mtimeMs)) < settle;
  const growth = { isGrowing: () => isFresh || !isStill(path, stats), hasHeldBack: false };
  return {
    ...source,
    version: isFresh ? version + CUT : version,
    versionRead: () => (growth.hasHeldBack ? version + CUT : version),
    [GROWTH]: growth,
    // What is written from now on belongs to the next version.
    open: () => readFileChunks(name, path, size, size),
  };
}

/** Whether a read of the version `read` leaves nothing to do for `listed`. A whole file covers the same file cut. */
export function coversVersion(read: string, listed: string): boolean {
  return read === listed || (/^\d+-\d+$/.test(read) && read + CUT === listed);
}

function versionOf({ size, mtimeNs }: BigIntStats): string {
  return `${size}-${mtimeNs}`;
}

/** A writer may wake, or another file take the name, between the look at a settled file and the end of its read. */
function isStill(path: string, before: BigIntStats): boolean {
  const now = statSync(path, { bigint: true, throwIfNoEntry: false });
  return !now || versionOf(now) === versionOf(before);
}
