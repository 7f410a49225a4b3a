import { Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { EventmillError } from "../../src/lib/errors.ts";
import { KEEPS_NO_CHUNKS } from "../../src/output/write-to.ts";
import { reasonOf, UsageError } from "../exit.ts";
import { openSink, type Sink } from "./sink.ts";
import type { Target } from "./target.ts";

const GATHER_LENGTH = 64 * 1024;

/** The events or the rejects of a run, on their way to a target. */
export class Output {
  /** Why writing stopped, if it did. */
  failure: EventmillError | undefined;
  readonly stream: Writable;
  private readonly last: Writable;
  private gathered = "";

  static async open(target: Target): Promise<Output> {
    const zlib = /\.gz$/i.test(target.name) ? await import("node:zlib") : undefined;
    try {
      return new Output(target.name, await openSink(target), zlib?.createGzip({ chunkSize: 256 * 1024 }));
    } catch (cause) {
      throw new UsageError(`cannot write ${target.name}: ${reasonOf(cause)}.`, { cause });
    }
  }

  private constructor(
    readonly name: string,
    private readonly sink: Sink,
    gzip: Writable | undefined,
  ) {
    const settle = (work: Promise<void>, done: (error?: Error) => void) =>
      work.then(
        () => done(),
        (cause) => done(this.fail(cause)),
      );
    this.last = new Writable({
      write: (chunk, _, done) => void settle(sink.write(chunk), done),
      final: (done) => void settle((async () => sink.close?.())(), done),
    });
    Object.assign(this.last, { [KEEPS_NO_CHUNKS]: true });
    this.stream = gzip ?? this.last;
    gzip?.on("error", (error) => this.last.destroy(error)).pipe(this.last);
    this.last.on("error", (error) => this.stream.destroy(error));
  }

  /** Whether what is written stays out of sight until `publish`. */
  get isAtomic(): boolean {
    return this.sink.publish !== undefined;
  }

  /** For small pieces. A file gets them gathered, since nobody sees it yet; a pipe gets each at once. */
  write(text: string): Promise<void> | undefined {
    this.gathered += text;
    if (this.isAtomic && this.gathered.length < GATHER_LENGTH) return undefined;
    return new Promise((resolve, reject) => {
      this.stream.write(this.gathered, (error) => (error ? reject(this.failure ?? error) : resolve()));
      this.gathered = "";
    });
  }

  /** Waits until everything is written. */
  async complete(): Promise<void> {
    if (!this.stream.writableEnded) this.stream.end(this.gathered || undefined);
    await finished(this.last);
  }

  publish(): void {
    try {
      this.sink.publish?.();
    } catch (cause) {
      throw this.fail(cause);
    }
  }

  /** Removes an unpublished file. */
  discard(): void {
    this.sink.discard?.();
  }

  private fail(cause: unknown): EventmillError {
    const code = (cause as NodeJS.ErrnoException).code === "EPIPE" ? "output_closed" : "output_failed";
    this.failure ??= new EventmillError(code, `cannot write ${this.name}: ${reasonOf(cause)}.`, { cause });
    return this.failure;
  }
}
