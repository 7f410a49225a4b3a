import { EventmillError } from "../../src/lib/errors.ts";
import type { OutputFormat } from "../../src/output/output-format.ts";
import { OutputWriter } from "../../src/output/output-writer.ts";
import type { NewFolder } from "../../src/output/partitions/new-folder.ts";
import { reasonOf, UsageError } from "../exit.ts";
import type { Destination } from "./destination.ts";
import { type OpenDestination, openDestination } from "./open-destination.ts";
import { isGzipName } from "./output-choice.ts";

const GATHER_LENGTH = 64 * 1024;

/** The events or the rejects of a run, on their way to a destination. Its errors name that destination. */
export class CommandOutput {
  /** Why writing stopped, if it did. */
  failure: EventmillError | undefined;
  private opened: OutputWriter | undefined;
  private gathered = "";

  static async open(destination: Destination, gzip = false): Promise<CommandOutput> {
    try {
      return new CommandOutput(
        destination.name,
        await openDestination(destination),
        gzip || isGzipName(destination.name),
      );
    } catch (cause) {
      if (cause instanceof EventmillError) throw cause;
      throw new UsageError(`cannot write ${destination.name}: ${reasonOf(cause)}.`, { cause });
    }
  }

  private constructor(
    readonly name: string,
    private readonly destination: OpenDestination,
    readonly gzip: boolean,
  ) {}

  /** The output's one writer. The first call chooses its format, which is NDJSON by default. */
  writer(format?: OutputFormat): OutputWriter {
    const { destination, gzip } = this;
    this.opened ??= new OutputWriter({
      format,
      gzip,
      sinksKeepChunks: false,
      open: () => ({
        write: (chunk) => this.attempt(() => destination.write(chunk)),
        end: () => this.attempt(() => destination.close?.()),
      }),
    });
    return this.opened;
  }

  /** Set under `--partition-by`, whose writer takes the place of `writer`. */
  get folder(): NewFolder | undefined {
    return this.destination.folder;
  }

  get tempPath(): string | undefined {
    return this.destination.tempPath;
  }

  /** Whether what is written stays out of sight until `publish`. */
  get isAtomic(): boolean {
    return this.destination.publish !== undefined;
  }

  /** Lines for a file are gathered into larger writes, since nobody sees it yet. A pipe gets each at once. */
  writeLine(line: string): Promise<void> | undefined {
    this.gathered += line;
    return this.isAtomic && this.gathered.length < GATHER_LENGTH ? undefined : this.flush();
  }

  /** Waits until everything is written. */
  async complete(): Promise<void> {
    if (this.gathered) await this.flush();
    await this.writer().end();
  }

  publish(): void {
    try {
      this.destination.publish?.();
    } catch (cause) {
      throw cause instanceof EventmillError ? cause : this.fail(cause);
    }
  }

  /** Removes an unpublished file. */
  discard(): void {
    this.destination.discard?.();
  }

  private flush(): Promise<void> {
    const lines = Buffer.from(this.gathered);
    this.gathered = "";
    return this.writer().write(lines);
  }

  private async attempt(work: () => void | Promise<void>): Promise<void> {
    try {
      await work();
    } catch (cause) {
      throw this.fail(cause);
    }
  }

  private fail(cause: unknown): EventmillError {
    const code = (cause as NodeJS.ErrnoException).code === "EPIPE" ? "output_closed" : "output_failed";
    this.failure ??= new EventmillError(code, `cannot write ${this.name}: ${reasonOf(cause)}.`, { cause });
    return this.failure;
  }
}
