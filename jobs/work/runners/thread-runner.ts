import type { Worker } from "node:worker_threads";
import { startThread } from "../../../src/lib/threads.ts";
import type { Reporter } from "../job.ts";
import type { StageHooks, StageRequest, StageResult } from "../stage.ts";
import { canSend, RemoteChannel, remoteEntry } from "./remote-runner.ts";
import type { CompileSettings, LocalRunner, Runner } from "./runner.ts";

/** Returns a runner on a new thread, or `local` if a bundler has left the thread's file out. */
export function threadRunner(local: LocalRunner, reporter: Reporter): Runner {
  const file = remoteEntry();
  if (file) return new ThreadRunner(file, local);
  const message = "eventmill's jobs-thread.js is missing, so all inputs share a core. Keep eventmill out of bundles.";
  reporter.warn("no_threads", message);
  return local;
}

/** Stages one input at a time. A thread, unlike a child process, cannot outlive a job that is killed. */
export class ThreadRunner implements Runner {
  readonly settings: CompileSettings;
  private thread: Worker | undefined;
  /**
   * Set once it has read for a job that redacts. From then on, an uncaught error of a user's step may quote that job's
   * values.
   */
  private redacts = false;
  private readonly remote = new RemoteChannel((message) => {
    if (message !== "abort") this.thread ??= this.start();
    this.thread?.postMessage(message);
  });

  constructor(
    private readonly file: URL,
    private readonly local: LocalRunner,
  ) {
    this.settings = local.settings;
    this.thread = this.start();
  }

  stage(request: StageRequest, hooks: StageHooks): Promise<StageResult> {
    if (!canSend(request)) return this.local.stage(request, hooks);
    this.redacts ||= request.settings.redact === true;
    return this.remote.stage(request, hooks);
  }

  async close(): Promise<void> {
    const { thread } = this;
    if (!thread) return;
    thread.postMessage("close");
    await new Promise((resolve) => thread.once("exit", resolve));
  }

  private start(): Worker {
    const thread = startThread(this.file, { workerData: this.settings });
    let reason = "it exited";
    thread.on("message", (message) => this.remote.receive(message));
    thread.on("error", (error) => {
      reason = this.redacts ? "it threw an error that nothing caught (redacted)" : error?.message;
    });
    return thread.on("exit", () => {
      this.thread = undefined;
      this.remote.receive({
        error: { code: "thread_died", message: `the thread that was reading it died: ${reason}` },
      });
    });
  }
}
