import { WriteStream } from "node:fs";
import { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { EventmillError, messageOf } from "../lib/errors.ts";
import type { Written } from "../row/write-json.ts";

export interface WriteOptions {
  /** Whether to end the stream afterwards. Default: true, but for standard output and error. */
  end?: boolean;
}

export type Output = NodeJS.WritableStream | WritableStream<Uint8Array>;

/** Marks a stream that is done with a chunk when its write has finished. */
export const KEEPS_NO_CHUNKS: unique symbol = Symbol.for("eventmill.keepsNoChunks");

export function keepsNoChunks(output: Output): boolean {
  return KEEPS_NO_CHUNKS in output || (output.constructor === WriteStream && !Object.hasOwn(output, "write"));
}

/** Writes each piece, and asks for the next only when that write has finished: asking is what marks it delivered. */
export async function writeAll(
  pieces: AsyncIterableIterator<Written>,
  target: Output,
  options: WriteOptions,
  signal: AbortSignal | undefined,
): Promise<void> {
  if ("getWriter" in target) {
    const writer = target.getWriter();
    return writeAll(pieces, nodeStreamOf(writer), options, signal).finally(() => writer.releaseLock());
  }
  const output = target as Writable;
  const ends = options.end ?? (output !== process.stdout && output !== process.stderr);
  const sink = new Sink(output, signal, () => pieces.return?.().catch(() => {}));
  try {
    for await (const { text } of pieces) await sink.wait((done) => output.write(text, done));
    sink.throwIfFailed();
  } catch (error) {
    // What was written before a source or record failed counts as delivered, so it must be flushed.
    if (ends && !sink.hasFailed) await sink.end().catch(() => {});
    else if (ends) output.destroy?.();
    sink.release();
    throw error;
  }
  try {
    if (ends) await sink.end();
  } finally {
    sink.release();
  }
}

/** `Writable.fromWeb` would keep the stream locked, so that nothing more could be written after `end: false`. */
function nodeStreamOf(writer: WritableStreamDefaultWriter<Uint8Array>): Writable {
  const fail = (done: (error: Error) => void) => (reason: Error | undefined) =>
    done(reason ?? new Error("it was aborted"));
  const output = new Writable({
    write: (chunk, _encoding, done) => void writer.write(chunk).then(() => done(), fail(done)),
    final: (done) => void writer.close().then(() => done(), fail(done)),
    destroy(error, done) {
      if (!output.writableFinished) writer.abort(error).catch(() => {});
      done(error);
    },
  });
  writer.closed.catch((error) => {
    // Releasing the lock rejects this too, once nobody listens.
    if (output.listenerCount("error") > 0) output.destroy(error);
  });
  return output;
}

/** Turns the many ways in which a stream can fail into one rejection, and never leaves a wait hanging. */
class Sink {
  private failure: { error: unknown } | undefined;
  private interrupt: ((error: unknown) => void) | undefined;
  private isEnding = false;
  private readonly onError = (cause: unknown): void =>
    this.fail(new EventmillError("output_failed", `the output could not be written: ${messageOf(cause)}`, { cause }));
  private readonly onClose = (): void => {
    if (!this.isEnding) this.onError(new Error("it was closed before the run ended"));
  };
  private readonly onAbort = (): void => this.fail(this.signal?.reason);

  constructor(
    private readonly output: Writable,
    private readonly signal: AbortSignal | undefined,
    private readonly stopRun: () => void,
  ) {
    output.on("error", this.onError).on("close", this.onClose);
    signal?.addEventListener("abort", this.onAbort);
  }

  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  throwIfFailed(): void {
    if (this.failure) throw this.failure.error;
  }

  wait(start: (done: (error?: unknown) => void) => void): Promise<void> {
    this.throwIfFailed();
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      start((error) => (error ? this.onError(error) : resolve()));
    });
  }

  end(): Promise<void> {
    this.isEnding = true;
    return this.wait((done) => {
      finished(this.output, { readable: false }).then(() => done(), done);
      this.output.end();
    });
  }

  /** A failed stream keeps its error listener, since it may emit the error after the write's callback. */
  release(): void {
    if (!this.failure) this.output.off("error", this.onError);
    this.output.off("close", this.onClose);
    this.signal?.removeEventListener("abort", this.onAbort);
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.interrupt?.(this.failure.error);
    this.stopRun();
  }
}
