import { type BigIntStats, lstatSync, statSync } from "node:fs";
import { stat } from "node:fs/promises";
import { messageOf, SourceError } from "../../../src/lib/errors.ts";
import { files, pathsOf } from "../../../src/sources/files.ts";
import { readFileChunks } from "../../../src/sources/read-file.ts";
import { LOCAL_PATH, type Source, UNFINISHED_FILE } from "../../../src/sources/source.ts";
import { CUT, type VersionedSource } from "../versions.ts";

/** Looks at each file apart, so that a broken link fails alone, and a file that is deleted meanwhile is no failure. */
export function* listFiles(pattern: string, onFailure: (name: string, error: unknown) => void): Generator<Source> {
  for (const name of pathsOf(pattern)) {
    try {
      yield* files(name);
    } catch (error) {
      if (name === pattern) throw error;
      if (lstatSync(name, { throwIfNoEntry: false })) onFailure(name, error);
    }
  }
}

/**
 * A file as it is now. A writer may be halfway through its last record, and half a CSV row looks like a whole one. So a
 * file that changed within `settle` milliseconds is read up to its last whole record, and gets a version of its own.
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
  const unfinished = { isBeingWritten: () => isFresh || !isStill(path, stats), hasHeldBack: false };
  return {
    ...source,
    version: isFresh ? version + CUT : version,
    versionRead: () => (unfinished.hasHeldBack ? version + CUT : version),
    [UNFINISHED_FILE]: unfinished,
    // What is written from now on belongs to the next version.
    open: () => readFileChunks(name, path, size, undefined, size),
  };
}

function versionOf({ size, mtimeNs }: BigIntStats): string {
  return `${size}-${mtimeNs}`;
}

/**
 * Whether a file is still unchanged. While a settled file is read, a writer may resume, or another file may take its
 * name.
 */
function isStill(path: string, before: BigIntStats): boolean {
  const now = statSync(path, { bigint: true, throwIfNoEntry: false });
  return !now || versionOf(now) === versionOf(before);
}
