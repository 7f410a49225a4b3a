import type { Interface } from "node:readline";

const MOST_WAITING_UNITS = 1 << 16;

export function isReadline(input: unknown): input is Interface {
  return typeof input === "object" && input !== null && "question" in input && "prompt" in input && "on" in input;
}

/**
 * A readline interface's lines, in batches. It listens from the moment it is made, because readline starts to read at
 * once and drops lines while there is no listener.
 */
export class ReadlineLines implements AsyncIterableIterator<string[]> {
  private lines: string[] = [];
  private units = 0;
  private isClosed: boolean;
  private failure: { error: unknown } | undefined;
  private wake: (() => void) | undefined;
  private readonly stream: NodeJS.ReadableStream & { destroy?(): void; readableEnded?: boolean };

  constructor(private readonly source: Interface) {
    this.stream = (source as unknown as { input: NodeJS.ReadableStream }).input;
    this.isClosed = (source as { closed?: boolean }).closed === true;
    if (this.isClosed)
      this.fail(new Error("the readline interface is already closed; pass it on as soon as it is made"));
    else source.pause();
    source.on("line", (line) => {
      this.lines.push(line);
      this.units += line.length + 1;
      if (this.units > MOST_WAITING_UNITS && !this.isClosed) source.pause();
      this.wake?.();
    });
    source.on("error", (error) => this.fail(error));
    source.on("close", () => {
      this.isClosed = true;
      this.wake?.();
    });
    this.stream.on("close", () => {
      if (!this.isClosed)
        this.fail(Object.assign(new Error("premature close"), { code: "ERR_STREAM_PREMATURE_CLOSE" }));
    });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<string[]>> {
    while (this.lines.length === 0) {
      if (this.failure) throw this.failure.error;
      if (this.isClosed) return { done: true, value: undefined };
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        this.source.resume();
      });
    }
    this.units = 0;
    return { done: false, value: this.lines.splice(0) };
  }

  async return(): Promise<IteratorResult<string[]>> {
    this.source.close();
    this.stream.destroy?.();
    return { done: true, value: undefined };
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.wake?.();
  }
}
