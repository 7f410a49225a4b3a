import { type ChildProcess, fork } from "node:child_process";
import { rmSync } from "node:fs";
import { totalmem } from "node:os";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import type { Progress } from "../../../../playground/protocol/calls.ts";
import { childFlags } from "../../../../src/lib/child-flags.ts";
import { EventmillError } from "../../../../src/lib/errors.ts";
import { sizeText } from "../../../../src/lib/size-text.ts";
import { entryFile } from "../../../../src/lib/threads.ts";
import { BEAT_MS, type FromChild, type Request, STATUS_PIPE, type Status, type ToChild } from "./messages.ts";

/** Times are counted in the watcher's beats, so that a machine's sleep is charged to no task. */
const MOST_BLOCKED_MS = 8000;
/** Only building a config can take this long, since a run on a sample stops itself. */
const MOST_TASK_MS = 60_000;
const ABORT_GRACE_MS = 1000;
const MOST_BYTES = Math.min(3e9, totalmem() / 2, process.constrainedMemory?.() / 2 || Infinity);

export interface AskOptions {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

/** A step ended the process of its own accord. */
export const STEP_ENDED = "step_ended";

interface Pending extends AskOptions {
  elapsedMs: number;
  abortedMs: number;
  resolve(reply: Buffer): void;
  reject(error: unknown): void;
}

/** One child process, which is given one task at a time. */
export class TaskProcess {
  /** Why it has ended, or is being killed. */
  death: EventmillError | undefined;
  /** It ended by itself while it had no task. */
  diedIdle = false;
  tasksDone = 0;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly status: Status = {};
  private pending: Pending | undefined;
  private blockedMs = 0;

  /** One that `isBounded` is killed if it takes too much time or memory. */
  constructor(private readonly isBounded: boolean) {
    const entry = entryFile("playground-child.js");
    if (!entry)
      throw new EventmillError("not_installed", "eventmill's playground-child.js is missing. Install it again.");
    const child = fork(entry, [], {
      execArgv: childFlags(),
      serialization: "advanced",
      stdio: ["ignore", "pipe", "pipe", "ipc", "pipe"],
    });
    this.child = child;
    // The server's standard output holds only its URL.
    for (const printed of [child.stdout, child.stderr]) printed?.on("data", (chunk) => process.stderr.write(chunk));
    child.on("message", (message: FromChild) => this.onMessage(message));
    const statuses = child.stdio?.[STATUS_PIPE] as Readable | undefined;
    const lines = statuses && createInterface({ input: statuses });
    lines?.on("line", (line) => this.onStatus(JSON.parse(line))).on("error", () => {});
    const drained = statuses && new Promise((resolve) => statuses.once("close", resolve));
    this.ended = new Promise<string>((resolve) => {
      child.on("error", (error) => resolve(error.message));
      child.on("exit", (code, signal) => resolve(signal ?? `exit code ${code}`));
    }).then(async (how) => {
      await drained;
      this.onEnd(how);
    });
  }

  /** Settles only when the process is free again, or dead. */
  ask(request: Request, options: AskOptions): Promise<Buffer> {
    const { signal } = options;
    const abort = () => this.send("abort");
    signal?.addEventListener("abort", abort);
    return new Promise<Buffer>((resolve, reject) => {
      this.pending = { ...options, elapsedMs: 0, abortedMs: 0, resolve, reject };
      this.send(request);
    }).finally(() => signal?.removeEventListener("abort", abort));
  }

  /** Resolves once the process and its temporary files are gone. */
  kill(reason = new EventmillError("closed", "The playground has stopped.")): Promise<void> {
    this.death ??= reason;
    this.child.kill("SIGKILL");
    return this.ended;
  }

  private send(message: ToChild): void {
    // If it cannot be sent, the process is ending.
    this.child.send?.(message, () => {});
  }

  private onMessage(message: FromChild): void {
    const { pending } = this;
    // A user's step may send messages of its own.
    if (!pending || typeof message !== "object" || message === null) return;
    if ("progress" in message) return void pending.onProgress?.(message.progress);
    if ("reply" in message) pending.resolve(message.reply);
    else if ("error" in message) pending.reject(new EventmillError(message.error.code, message.error.message));
    else return;
    this.pending = undefined;
    this.tasksDone++;
  }

  private onStatus(update: Status): void {
    const { status, pending } = this;
    if (status.ending) return;
    const isBlocked = update.pulse === status.pulse;
    Object.assign(status, update);
    if (update.pulse === undefined) return;
    this.blockedMs = isBlocked ? this.blockedMs + BEAT_MS : 0;
    if (pending) pending.elapsedMs += BEAT_MS;
    if (pending?.signal?.aborted) pending.abortedMs += BEAT_MS;
    const fault = this.fault();
    if (fault) void this.kill(fault);
  }

  private fault(): EventmillError | undefined {
    const { pending, status, subject } = this;
    if (pending && pending.abortedMs >= ABORT_GRACE_MS) return new EventmillError("aborted", "It was cancelled.");
    if (!this.isBounded) return undefined;
    const stopped = (code: string, what: string, advice: string) =>
      new EventmillError(code, `${subject} ${what}, and was stopped. ${advice}`);
    if ((status.bytes ?? 0) > MOST_BYTES)
      return stopped(
        "out_of_memory",
        `took over ${sizeText(MOST_BYTES)} of memory`,
        "Look for something that keeps growing.",
      );
    if (this.blockedMs >= MOST_BLOCKED_MS)
      return stopped(
        "timeout",
        `had not finished after ${MOST_BLOCKED_MS / 1000} seconds`,
        "Look for an endless loop.",
      );
    if (pending && pending.elapsedMs >= MOST_TASK_MS)
      return stopped(
        "timeout",
        `had not finished after ${MOST_TASK_MS / 1000} seconds`,
        "Look for a wait that never ends.",
      );
    return undefined;
  }

  private get subject(): string {
    return this.status.step || "The run";
  }

  private onEnd(how: string): void {
    const { ending, step, files = [] } = this.status;
    this.diedIdle = !this.pending && !this.death;
    if (ending) this.death ??= new EventmillError(STEP_ENDED, `${step || "A step"} ${ending.replace(/\.?$/, ".")}`);
    // V8 aborts when its heap is full.
    const what = how === "SIGABRT" ? "ran out of memory, or crashed" : "ended the process that ran it";
    this.death ??= new EventmillError("crashed", `${this.subject} ${what} (${how}).`);
    for (const path of files) rmSync(path, { force: true });
    // A process that a step has started may hold them open.
    this.child.stdout?.destroy();
    this.child.stderr?.destroy();
    this.pending?.reject(this.death);
    this.pending = undefined;
  }
}
