import { fstatSync, type Stats } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { SourceError } from "../lib/errors.ts";

const SAMPLE_BYTES = 4096;

/**
 * Detects that an open file was truncated or rewritten, as under logrotate's `copytruncate`. Reading on would take the
 * cut for the file's end, or join halves of two records. Check after each read, before using its bytes.
 */
export class FileGuard {
  private seen: Stats;
  /** Copies of the first and of the latest bytes that were read, with their positions. */
  private readonly samples: { position: number; bytes: Buffer }[] = [];

  constructor(
    private readonly file: FileHandle,
    private readonly source: string | undefined,
  ) {
    // An open file's status is in memory, so a trip to the thread pool would cost more than the call.
    this.seen = fstatSync(file.fd);
  }

  get size(): number {
    return this.seen.size;
  }

  /** For a format with an index, which any write makes stale. */
  checkUnchanged(): void {
    if (this.hasChanged()) throw this.failure("changed");
  }

  /** For a file that is read from front to back, and may grow meanwhile. `chunk` has just been read at `position`. */
  async checkOnlyGrown(chunk: Buffer, position: number): Promise<void> {
    for (const sample of this.hasChanged() ? this.samples : []) {
      const { length } = sample.bytes;
      const { buffer, bytesRead } = await this.file.read(Buffer.alloc(length), 0, length, sample.position);
      if (bytesRead < length) throw this.failure("shrank");
      if (!buffer.equals(sample.bytes)) throw this.failure("was rewritten");
    }
    if (chunk.length === 0) return;
    const from = Math.max(0, chunk.length - SAMPLE_BYTES);
    this.samples[0] ??= { position, bytes: Buffer.from(chunk.subarray(0, SAMPLE_BYTES)) };
    this.samples[1] = { position: position + from, bytes: Buffer.from(chunk.subarray(from)) };
  }

  /** Whether the file has changed since the last check. Throws if it has shrunk. */
  private hasChanged(): boolean {
    const before = this.seen;
    this.seen = fstatSync(this.file.fd);
    if (this.seen.size < before.size) throw this.failure("shrank");
    return this.seen.size > before.size || this.seen.mtimeMs !== before.mtimeMs;
  }

  private failure(change: string): SourceError {
    const problem = `the file ${change} while it was being read. The records before that point were read; read it again for the rest.`;
    return new SourceError("source_changed", this.source, problem);
  }
}
