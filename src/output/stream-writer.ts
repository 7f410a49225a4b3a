import { WriteStream } from "node:fs";
import { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { EventmillError, messageOf } from "../lib/errors.ts";
import type { ByteSink, OnFailure } from "./byte-sink.ts";
import type { FormatName, OutputFormat } from "./output-format.ts";
import { OutputWriter } from "./output-writer.ts";
import type { PartitionOptions } from "./partitions/partitioning.ts";
import type { Schema } from "./schema/types.ts";

/** The options of `writeTo` and `pipeTo`. */
export interface WriteOptions {
  /** Whether to end the stream afterwards. Default: true, but for standard output and error. */
  end?: boolean;
}

/** How `writeTo` writes events. */
export interface FormatOptions {
  /** The format of the events. Default: `"ndjson"`. */
  format?: FormatName;
  /** The columns and their types. An event that does not fit is rejected. Default: inferred from all the events. */
  schema?: Schema;
  /** Whether CSV puts a `'` before text that a spreadsheet would run as a formula. Default: true. */
  formulaGuard?: boolean;
  /**
   * Compresses NDJSON or CSV. Events then count as delivered only when the output is complete. Default: false, but for
   * a folder whose name ends in `.gz`.
   */
  gzip?: boolean;
}

/** How `writeTo` writes a folder of partitions. */
export interface FolderOptions extends FormatOptions, PartitionOptions {
  /** The columns whose values name the folders, outermost first. */
  partitionBy: string | readonly string[];
}

/** What `writeTo` writes to: a Node stream or a web stream. */
export type Output = NodeJS.WritableStream | WritableStream<Uint8Array>;

/** The writer behind `writeTo`. It listens to the stream from when it is started until it is ended or aborted. */
export function streamWriter(
  output: Output,
  options: WriteOptions & FormatOptions,
  format?: OutputFormat,
): OutputWriter {
  const ends = options.end ?? (output !== process.stdout && output !== process.stderr);
  const isPlainFile = output.constructor === WriteStream && !Object.hasOwn(output, "write");
  return new OutputWriter({
    format,
    gzip: options.gzip,
    sinksKeepChunks: !isPlainFile,
    open(_name, onFailure) {
      if (!("getWriter" in output)) return streamSink(output as Writable, ends, onFailure);
      const writer = output.getWriter();
      return streamSink(nodeStreamOf(writer), ends, onFailure, () => writer.releaseLock());
    },
  });
}

/** A stream that fails while its format is loading would otherwise end the process. Its sink finds the error later. */
export async function whileListening<Result>(output: Output, loading: Promise<Result>): Promise<Result> {
  if ("getWriter" in output) return loading;
  const ignore = () => {};
  output.on("error", ignore);
  const result = await loading;
  if (!(output as Writable).errored) output.off("error", ignore);
  return result;
}

export function failureOf(cause: unknown): EventmillError {
  return new EventmillError("output_failed", `the output could not be written: ${messageOf(cause)}`, { cause });
}

/** A stream can fail through a callback, an error event or an early close. All of them go to `onFailure`. */
export function streamSink(stream: Writable, ends: boolean, onFailure: OnFailure, onRelease?: () => void): ByteSink {
  let isEnding = false;
  const onError = (cause: unknown) => onFailure(failureOf(cause));
  const onClose = () => {
    if (!isEnding) onError(new Error("it was closed before the run ended"));
  };
  const release = () => {
    stream.off("close", onClose);
    onRelease?.();
  };
  stream.on("error", onError).on("close", onClose);
  if (stream.errored) onError(stream.errored);
  return {
    write: (chunk) =>
      new Promise((resolve, reject) => {
        stream.write(chunk, (error) => (error ? reject(failureOf(error)) : resolve()));
      }),
    async end() {
      isEnding = true;
      if (ends) {
        await new Promise((resolve, reject) => {
          finished(stream, { readable: false }).then(resolve, (error) => reject(failureOf(error)));
          stream.end();
        });
      }
      stream.off("error", onError);
      release();
    },
    // The error listener stays, since a stream may emit its error after the write's callback.
    async abort() {
      // A stream that is being ended still holds events whose keys are stored, so it is left to flush them.
      if (ends && !isEnding) stream.destroy?.();
      release();
    },
  };
}

/** `Writable.fromWeb` would keep the stream locked, so that nothing more could be written after `end: false`. */
export function nodeStreamOf<Chunk>(writer: WritableStreamDefaultWriter<Chunk>, objectMode = false): Writable {
  const fail = (done: (error: Error) => void) => (reason: Error | undefined) =>
    done(reason ?? new Error("it was aborted"));
  const output = new Writable({
    objectMode,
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
