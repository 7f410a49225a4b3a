import { constants, createReadStream, openSync } from "node:fs";
import { open } from "node:fs/promises";
import type { Readable } from "node:stream";
import { FileGuard } from "./file-guard.ts";

const CHUNK_BYTES = 256 * 1024;
const LEAST_BYTES = 4096;

/**
 * Reads a regular file into fresh buffers, one read ahead. `size` is only a hint for their size: the file is read to
 * its real end, or to `limit`. Fails if the file shrinks or is rewritten meanwhile.
 */
export async function* readFileChunks(
  name: string,
  path: string,
  size: number,
  chunkBytes = CHUNK_BYTES,
  limit = Number.POSITIVE_INFINITY,
): AsyncGenerator<Buffer> {
  const file = await open(path);
  let position = 0;
  const read = async (guard: FileGuard) => {
    const room = position > size ? CHUNK_BYTES : Math.min(chunkBytes, Math.max(LEAST_BYTES, size - position));
    const length = Math.min(room, limit - position);
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafeSlow(length), 0, length, null);
    const chunk = buffer.subarray(0, bytesRead);
    await guard.checkOnlyGrown(chunk, position);
    position += bytesRead;
    return chunk;
  };
  try {
    const guard = new FileGuard(file, name);
    for (let chunk = await read(guard); chunk.length > 0; ) {
      const ahead = read(guard);
      // It may fail while the consumer is busy; the await below reports that.
      ahead.catch(() => {});
      yield chunk;
      chunk = await ahead;
    }
  } finally {
    await file.close();
  }
}

/** A pipe or a device. A blocking read of a silent pipe cannot be cancelled, and would keep the process alive. */
export async function openSpecialFile(path: string, isPipe: boolean): Promise<Readable> {
  if (path === "/dev/stdin" || path === "/dev/fd/0") return process.stdin;
  // Only Linux lets a non-blocking reader wait for a pipe's first writer.
  if (!isPipe || process.platform !== "linux") return createReadStream(path);
  const { Socket } = await import("node:net");
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}
