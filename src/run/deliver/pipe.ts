// `pipeTo`: a run's events, one to a write, into a stream of objects.
import type { Writable } from "node:stream";
import { badOption } from "../../lib/errors.ts";
import type { ByteSink } from "../../output/byte-sink.ts";
import { failureOf, nodeStreamOf, streamSink, type WriteOptions } from "../../output/stream-writer.ts";
import type { Delivery } from "./delivery.ts";

type Sink<Item> = NodeJS.WritableStream | WritableStream<Item>;

export function checkSink(sink: unknown): void {
  if (typeof sink !== "object" || sink === null || !("write" in sink || "getWriter" in sink))
    throw badOption("pipeTo takes a writable stream of objects, such as new Writable({ objectMode: true, write }).");
  if ((sink as Writable).writableObjectMode === false)
    throw badOption("pipeTo takes a stream in object mode. To write NDJSON to a stream of bytes, use writeTo.");
  if ((sink as WritableStream).locked === true) throw badOption("pipeTo was given a stream that is locked.");
}

/** The next batch is asked for only when every write of the last has finished, since asking marks it as delivered. */
export async function pipeBatches<Item>(
  batches: Delivery<Item[]>,
  sink: Sink<Item>,
  { end = true }: WriteOptions,
  signal: AbortSignal | undefined,
): Promise<void> {
  const writer = new ObjectWriter(sink, end, batches);
  const onAbort = () => writer.fail(signal?.reason);
  if (signal?.aborted) onAbort();
  signal?.addEventListener("abort", onAbort);
  try {
    try {
      for await (const items of batches) await writer.write(items);
    } catch (error) {
      // What was written before a source or record failed counts as delivered, so it must be flushed.
      await writer.end().catch(() => {});
      throw error;
    }
    await writer.end();
  } finally {
    signal?.removeEventListener("abort", onAbort);
  }
}

class ObjectWriter<Item> {
  private readonly stream: Writable;
  /** Ends the stream, and listens for its failure. */
  private readonly sink: ByteSink;
  private failure: { error: unknown; stopping: Promise<unknown> } | undefined;
  private wake: (() => void) | undefined;
  private started = 0;
  /** The writes that have finished, with none unfinished before them; and the numbers of those that finished early. */
  private finished = 0;
  private readonly early = new Set<number>();

  constructor(
    sink: Sink<Item>,
    ends: boolean,
    private readonly batches: Delivery<Item[]>,
  ) {
    const writer = "getWriter" in sink ? sink.getWriter() : undefined;
    this.stream = writer ? nodeStreamOf(writer, true) : (sink as Writable);
    this.sink = streamSink(this.stream, ends, this.fail, () => writer?.releaseLock());
    if (this.stream.destroyed || this.stream.writableEnded)
      this.fail(failureOf(this.stream.errored ?? new Error("it was closed before the run began")));
  }

  /** It also stops a run that is waiting for a quiet source. */
  readonly fail = (error: unknown): void => {
    // The writes that finished just before may have their callbacks still to come, in this tick.
    this.failure ??= {
      error,
      stopping: new Promise(process.nextTick).then(() => this.batches.return()).catch(() => {}),
    };
    this.wake?.();
  };

  async write(items: readonly Item[]): Promise<void> {
    const { stream } = this;
    for (let next = 0; next < items.length; ) {
      // A sink with `writev` gets as many at once as it has room for. Any other, corked, would go on past a failure.
      if (stream._writev) stream.cork();
      let hasRoom = true;
      while (hasRoom && next < items.length && !this.failure) {
        hasRoom = this.start(items[next++]);
        // So would one with writes in its buffer, when one of them fails at once.
        if (!stream._writev && stream.writableLength > 0) break;
      }
      if (stream._writev) this.attempt(() => stream.uncork());
      await this.until(() => this.finished === this.started);
    }
  }

  async end(): Promise<void> {
    try {
      await this.until(() => true);
      let isEnded = false;
      this.sink.end().then(() => {
        isEnded = true;
        this.wake?.();
      }, this.fail);
      await this.until(() => isEnded);
    } catch (error) {
      void this.sink.abort?.();
      throw error;
    }
  }

  /** Returns whether the stream has room for more. */
  private start(item: Item): boolean {
    const number = this.started++;
    const onWritten = (error?: Error | null) => (error ? this.fail(failureOf(error)) : this.finish(number));
    return this.attempt(() => this.stream.write(item, onWritten)) === true;
  }

  /** A sink's `write` may throw in place of calling back. */
  private attempt(call: () => unknown): unknown {
    try {
      return call();
    } catch (error) {
      return this.fail(failureOf(error));
    }
  }

  private finish(number: number): void {
    if (number !== this.finished) this.early.add(number);
    else {
      do this.batches.acknowledge();
      while (this.early.delete(++this.finished));
    }
    if (this.finished === this.started) this.wake?.();
  }

  /** On a failure it throws, once the store has the keys of the writes that finished. */
  private async until(isDone: () => boolean): Promise<void> {
    while (!this.failure && !isDone()) await new Promise<void>((resolve) => (this.wake = resolve));
    if (!this.failure) return;
    await this.failure.stopping;
    throw this.failure.error;
  }
}
