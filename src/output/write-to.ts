import { WriteStream } from "node:fs";
import type { Written } from "../row/write-json.ts";
import { OutputWriter } from "./output-writer.ts";
import { type Output, streamWriter, type WriteOptions } from "./stream-writer.ts";

export type { Output, WriteOptions };

export function keepsNoChunks(output: Output): boolean {
  if (output instanceof OutputWriter) return !output.keepsBatches;
  return output.constructor === WriteStream && !Object.hasOwn(output, "write");
}

/** Writes each batch, and asks for the next only when that write has finished: asking is what marks it delivered. */
export async function writeAll(
  batches: AsyncIterableIterator<Written>,
  output: Output,
  options: WriteOptions,
  signal: AbortSignal | undefined,
): Promise<void> {
  const writer = output instanceof OutputWriter ? output : streamWriter(output, options);
  const onAbort = () => writer.fail(signal?.reason);
  signal?.addEventListener("abort", onAbort);
  writer.onFailure = () => batches.return?.().catch(() => {});
  try {
    for await (const { text } of batches) await writer.write(text);
    await writer.end();
  } catch (error) {
    // What was written before a source or record failed counts as delivered, so it must be flushed.
    await writer.end().catch(() => void writer.abort());
    throw error;
  } finally {
    signal?.removeEventListener("abort", onAbort);
  }
}
