// Reads from a remote storage. The SDKs do not retry a body that breaks, and some never notice that it has.
import { setTimeout as sleep } from "node:timers/promises";
import { isAbortOf, withGrace } from "./grace.ts";

export const READ_TIMES = {
  /** How long a body may bring nothing while we wait for it. */
  stallMs: 60_000,
  /** How long a request may take to be answered, with the SDK's own retries. */
  answerMs: 600_000,
  /** The pause after a break. It doubles with each break in a row. */
  pauseMs: 100,
};

/** A read gives up after its connection breaks this many times in a row without bringing a byte. */
const READ_ATTEMPTS = 4;

interface Download {
  body: AsyncIterable<Buffer>;
  /** Where in the object the body starts: 0 if the server has ignored the range. */
  start: number;
  /** The size of the whole object. Only the first download's counts. */
  size: number | undefined;
}

export interface RemoteObject {
  readonly jobSignal?: AbortSignal;
  /**
   * Requests the bytes from `position` on, always of the same version. Its errors pass unchanged, and are not retried.
   * `signal` aborts when the download is given up before its end, and must close the connection.
   */
  download(position: number, signal: AbortSignal): Promise<Download>;
  /** The error for a read that cannot go on. */
  failure(cause: unknown): Error;
}

/** Streams an object. Where the connection breaks or stalls, another request picks up. */
export async function* resumedRead(object: RemoteObject): AsyncGenerator<Buffer> {
  let size: number | undefined;
  for (let position = 0, breaks = 0; ; ) {
    const request = new AbortController();
    let isComplete = false;
    try {
      const { answerMs } = READ_TIMES;
      const unanswered = () => object.failure(timeout(`the server did not answer in ${answerMs / 1000} s`));
      const download = await within(answerMs, object.download(position, request.signal), unanswered);
      size ??= download.size;
      let skip = position - download.start;
      try {
        for await (const chunk of watched(download.body, object.jobSignal)) {
          const rest = chunk.subarray(skip);
          skip -= chunk.length - rest.length;
          if (rest.length === 0) continue;
          position += rest.length;
          breaks = 0;
          yield rest;
        }
        isComplete = size === undefined || position >= size;
        if (isComplete) return;
        throw new Error("the connection closed early");
      } catch (cause) {
        if (isAbortOf(object.jobSignal, cause)) throw cause;
        // If every byte has arrived, the error is a wrong checksum, and a retry would hide it.
        if (++breaks >= READ_ATTEMPTS || position === size) throw object.failure(cause);
      }
    } finally {
      if (!isComplete) request.abort();
    }
    await sleep(READ_TIMES.pauseMs * 2 ** (breaks - 1));
  }
}

/**
 * Throws a `TimeoutError` if the body stalls; the caller then closes the connection. The clock runs only while a chunk
 * is awaited, so a slow consumer is no stall.
 */
export async function* watched(body: AsyncIterable<Buffer>, jobSignal?: AbortSignal): AsyncGenerator<Buffer> {
  const { stallMs } = READ_TIMES;
  const stalled = () => timeout(`the server sent nothing for ${stallMs / 1000} s`);
  const chunks = body[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await within(stallMs, withGrace(chunks.next(), jobSignal), stalled);
      if (done) return;
      yield value;
    }
  } finally {
    // Not awaited: after a stall it waits behind the chunk that never came.
    chunks.return?.().catch(() => {});
  }
}

function within<Value>(ms: number, work: Promise<Value>, late: () => Error): Promise<Value> {
  let timer: NodeJS.Timeout;
  return new Promise<Value>((resolve, reject) => {
    // After this process was busy or frozen, timers fire before sockets are read, so those get one more turn.
    timer = setTimeout(() => setImmediate(() => reject(late())), ms);
    work.then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

function timeout(message: string): Error {
  return Object.assign(new Error(message), { name: "TimeoutError" });
}
