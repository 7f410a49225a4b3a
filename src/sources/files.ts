import { realpathSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { badInput, messageOf, SourceError } from "../lib/errors.ts";
import { compareText } from "../lib/values/text.ts";
import { expandGlob, filesBelow, isGlob, unlessMissing } from "./glob.ts";
import { withoutMarkers } from "./markers.ts";
import { urlAdvice } from "./mistakes.ts";
import { openSpecialFile, readFileChunks } from "./read-file.ts";
import { LOCAL_PATH, type Source } from "./source.ts";

/**
 * Paths, folders and globs as sources. They come in the order of the patterns, and within one in order of path, by code
 * point; no file comes twice. Folders are read to any depth. Names that start with a dot are left out unless the
 * pattern spells the dot, and so are markers such as Spark's `_SUCCESS`.
 * Throws a `SourceError` for a path that is missing, or a glob that matches nothing.
 */
export function files(patterns: string | readonly string[]): Source[];
export function files(patterns: string | readonly string[], second?: unknown): Source[] {
  const list = typeof patterns === "string" ? [patterns] : patterns;
  // A second path would go unread in silence. The index that `flatMap(files)` passes is harmless.
  if (typeof second === "string" || Array.isArray(second) || !list?.[Symbol.iterator])
    throw badInput('files takes one path or an array of them, as in files(["a.json", "logs"]).');
  const sources = new Map<string, Source>();
  for (const pattern of list) {
    try {
      for (const name of pathsOf(pattern)) {
        const { identity, source } = describe(name);
        if (!sources.has(identity)) sources.set(identity, source);
      }
    } catch (cause) {
      if (cause instanceof SourceError) throw cause;
      throw new SourceError("source_unreadable", pattern, `cannot list the files: ${messageOf(cause)}`, { cause });
    }
  }
  return [...sources.values()];
}

/** What one pattern names, in order. A path need not exist: it may be a link to nothing, or deleted since. */
export function pathsOf(pattern: string): string[] {
  // A file that is really called "report[1].csv" is no glob.
  const paths = unlessMissing(() => statSync(pattern)) || !isGlob(pattern) ? [pattern] : expandGlob(pattern);
  if (paths.length === 0)
    throw new SourceError("source_not_found", pattern, `no file matches this pattern.${urlAdvice(pattern)}`);
  const isFolder = (path: string) => unlessMissing(() => statSync(path))?.isDirectory();
  const found = paths.flatMap((path) => (isFolder(path) ? filesBelow(path) : [path]));
  return withoutMarkers(found, pattern).sort(compareText);
}

function describe(name: string): { identity: string; source: Source & { [LOCAL_PATH]?: string } } {
  const stats = unlessMissing(() => statSync(name, { bigint: true }));
  if (!stats) throw new SourceError("source_not_found", name, `no such file or folder.${urlAdvice(name)}`);
  const path = resolve(name);
  if (!stats.isFile()) return { identity: path, source: { name, open: () => openSpecialFile(path, stats.isFIFO()) } };
  const size = Number(stats.size);
  // A deleted file that is still open, such as a shell's here-document on /dev/stdin, has no real path.
  const real = unlessMissing(() => realpathSync.native(name)) ?? path;
  const version = `${size}-${stats.mtimeNs}`;
  const source = { name, size, version, open: (chunkBytes?: number) => readFileChunks(name, real, size, chunkBytes) };
  // Not enumerable, so that `{ ...source, open }` is read through its own `open`.
  return { identity: real, source: Object.defineProperty(source, LOCAL_PATH, { value: real }) };
}
