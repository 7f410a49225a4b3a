import { open, stat } from "node:fs/promises";
import { messageOf, SourceError } from "../../src/errors.ts";
import { readFileChunks } from "../../src/sources/read-file.ts";
import { LOCAL_PATH, type Source } from "../../src/sources/source.ts";
import { readChunks } from "./local-folder.ts";

const TAIL_BYTES = 64 * 1024;

export type VersionedSource = Source & { version: string; [LOCAL_PATH]?: string };

/**
 * A file as it is now. A writer may be halfway through its last line, and half a CSV row looks like a whole one; so a
 * file that changed within `settle` milliseconds ends at its last line end, as a version of its own.
 */
export async function localInput(name: string, path: string, settle: number): Promise<VersionedSource> {
  const stats = await stat(path, { bigint: true }).catch((cause) => {
    if (cause.code === "ENOENT") throw new SourceError("source_not_found", name, "no such file.");
    throw new SourceError("source_unreadable", name, messageOf(cause), { cause });
  });
  const size = Number(stats.size);
  const version = `${size}-${stats.mtimeNs}`;
  const isFresh = Math.abs(Date.now() - Number(stats.mtimeMs)) < settle;
  // A file that cannot be read says so when it is opened.
  const ended = isFresh ? await lengthOfEndedLines(path, size).catch(() => size) : size;
  if (settle === 0) return { name, size, version, [LOCAL_PATH]: path, open: () => readFileChunks(path, size) };
  // Whatever is written after this look may be half a line too.
  const content = async () => readChunks(await open(path), ended);
  return { name, size: ended, version: ended < size ? `${version}-cut` : version, open: content };
}

async function lengthOfEndedLines(path: string, size: number): Promise<number> {
  const file = await open(path);
  try {
    for (let end = size; end > 0; end -= TAIL_BYTES) {
      const start = Math.max(0, end - TAIL_BYTES);
      const { buffer, bytesRead } = await file.read(Buffer.alloc(end - start), 0, end - start, start);
      const tail = buffer.subarray(0, bytesRead);
      const last = Math.max(tail.lastIndexOf("\n"), tail.lastIndexOf("\r"));
      // In UTF-16 and UTF-32, those bytes need not be line ends. Such a file waits whole.
      if (tail.includes(0)) return 0;
      if (last >= 0) return start + last + 1;
    }
    return 0;
  } finally {
    await file.close();
  }
}
