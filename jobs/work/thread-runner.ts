import { existsSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { EventmillError, type Warning } from "../../src/errors.ts";
import type { Reporter } from "./job.ts";
import type { LocalRunner, Runner } from "./runner.ts";
import type { Staged, StageHooks, StageRequest } from "./stage.ts";

export type ToThread = StageRequest | "abort" | "close";
export type FromThread =
  { bytes: number } | { warning: Warning } | { staged: Staged } | { error: { code: string; message: string } };

/** Gives a runner with a core of its own; or `local`, where a bundler has left the thread's file behind. */
export function threadRunner(local: LocalRunner, reporter: Reporter): Runner {
  const file = import.meta.url?.startsWith("file:") && new URL("./jobs-thread.js", import.meta.url);
  if (file && existsSync(file)) return new ThreadRunner(file, local);
  const message = "eventmill's jobs-thread.js is missing, so all inputs share a core. Keep eventmill out of bundles.";
  reporter.warn("no_threads", message);
  return local;
}

/** Stages one input at a time. A thread, unlike a child process, cannot outlive a job that is killed. */
class ThreadRunner implements Runner {
  private thread: Worker | undefined;
  /** Once it has read for a job that redacts, what a stray error of a user's step says may hold that job's values. */
  private redacts = false;
  private listener: ((message: FromThread) => void) | undefined;

  constructor(
    private readonly file: URL,
    private readonly local: LocalRunner,
  ) {
    this.thread = this.start();
  }

  async stage(request: StageRequest, hooks: StageHooks): Promise<Staged> {
    const { input, output } = request;
    if ("open" in input || input.s3.client || output.s3.client) return this.local.stage(request, hooks);
    hooks.signal?.throwIfAborted();
    this.redacts ||= request.settings.redact === true;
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
            // A hook has thrown, which ends the input as it would without a thread.
            this.listener = (last) => ("staged" in last || "error" in last) && reject(error);
            abort();
          }
        };
        this.thread ??= this.start();
        this.send(request);
      });
    } finally {
      this.listener = undefined;
      hooks.signal?.removeEventListener("abort", abort);
    }
  }

  async close(): Promise<void> {
    const { thread } = this;
    if (!thread) return;
    this.send("close");
    await new Promise((resolve) => thread.once("exit", resolve));
  }

  private send(message: ToThread): void {
    this.thread?.postMessage(message);
  }

  private start(): Worker {
    // `--input-type` is for the script that the process was given, and would stop a thread from loading a file.
    const hasInputType = process.execArgv.some((flag) => flag.startsWith("--input-type"));
    const thread = new Worker(this.file, { workerData: this.local.settings, ...(hasInputType && { execArgv: [] }) });
    let reason = "it exited";
    thread.on("message", (message) => this.listener?.(message));
    thread.on("error", (error) => {
      reason = this.redacts ? "it threw an error that nothing caught (redacted)" : error?.message;
    });
    return thread.on("exit", () => {
      this.thread = undefined;
      this.listener?.({ error: { code: "thread_died", message: `the thread that was reading it died: ${reason}` } });
    });
  }
}
