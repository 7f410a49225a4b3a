import { EventmillError, type Warning } from "../../../src/lib/errors.ts";
import { entryFile } from "../../../src/lib/threads.ts";
import type { Address } from "../../storage/storage.ts";
import type { StageHooks, StageRequest, StageResult } from "../stage.ts";

export type ToRemote = StageRequest | "abort" | "close";
export type FromRemote =
  { bytes: number } | { warning: Warning } | { staged: StageResult } | { error: { code: string; message: string } };

/** The file that threads and child processes load, or undefined if a bundler has left it out. */
export function remoteEntry(): URL | undefined {
  return entryFile("jobs-thread.js");
}

/** A user's own source or client cannot leave the thread that has it. */
export function canSend({ input, output }: Pick<StageRequest, "input" | "output">): boolean {
  const hasClient = ({ options }: Address) => Object.values(options).some(({ client }) => client);
  return !("open" in input || hasClient(input) || hasClient(output));
}

/** The parent's end of the channel to a thread or a process that stages one input at a time. */
export class RemoteChannel {
  private listener: ((message: FromRemote) => void) | undefined;

  constructor(private readonly send: (message: ToRemote) => void) {}

  receive(message: FromRemote): void {
    this.listener?.(message);
  }

  async stage(request: StageRequest, hooks: StageHooks): Promise<StageResult> {
    hooks.signal?.throwIfAborted();
    const abort = () => this.send("abort");
    hooks.signal?.addEventListener("abort", abort);
    try {
      return await new Promise((resolve, reject) => {
        this.listener = (message) => {
          try {
            if ("bytes" in message) hooks.onBytes?.(message.bytes);
            else if ("warning" in message) hooks.onWarning(message.warning);
            else if ("staged" in message) resolve(message.staged);
            else reject(new EventmillError(message.error.code, message.error.message));
          } catch (error) {
            // A hook has thrown, which ends the input as it would on this thread.
            this.listener = (last) => ("staged" in last || "error" in last) && reject(error);
            abort();
          }
        };
        this.send(request);
      });
    } finally {
      this.listener = undefined;
      hooks.signal?.removeEventListener("abort", abort);
    }
  }
}
