import { EventmillError } from "../../../src/lib/errors.ts";
import type { EngineFlags } from "./context.ts";
import type { Request } from "./process/messages.ts";
import { moduleVersion } from "./process/module-version.ts";
import { type AskOptions, STEP_ENDED, TaskProcess } from "./process/task-process.ts";
import type { TaskName, TaskOf } from "./tasks.ts";

export type { EngineFlags };

/**
 * Runs the playground's tasks in child processes, so that nothing a config does can hang or end the server. Tasks on a
 * sample take turns in one warm process, which is replaced when it dies. A task on a whole file gets its own.
 */
export class Engine {
  private readonly flags: EngineFlags;
  private readonly processes = new Set<TaskProcess>();
  private warm: TaskProcess | undefined;
  /** Of the `--steps` module that the warm process has loaded. */
  private stepsVersion = "";
  private earlierCrash: string | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor({ steps, python, files, secret, dedupe, fileDate, context, limit }: EngineFlags) {
    this.flags = { steps, python, files, secret, dedupe, fileDate, context, limit };
  }

  /** The reply, as JSON in UTF-8. An aborted task rejects once it has stopped, and has left no file behind. */
  async ask<Name extends TaskName>(name: Name, task: TaskOf<Name>, options: AskOptions = {}): Promise<Buffer> {
    const request = { name, task, flags: this.flags };
    try {
      return await (readsWholeFile(request) ? this.askAlone(request, options) : this.askInTurn(request, options));
    } catch (error) {
      throw options.signal?.aborted ? options.signal.reason : error;
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(Array.from(this.processes, (child) => this.end(child)));
  }

  private async askAlone(request: Request, options: AskOptions): Promise<Buffer> {
    options.signal?.throwIfAborted();
    const child = this.start(false);
    try {
      return await child.ask(request, options);
    } finally {
      await this.end(child);
    }
  }

  private askInTurn(request: Request, options: AskOptions): Promise<Buffer> {
    const turn = this.lastTurn.then(() => this.askWarm(request, options));
    // It must not keep the reply alive.
    this.lastTurn = turn.then(ignore, ignore);
    return turn;
  }

  private async askWarm(request: Request, options: AskOptions): Promise<Buffer> {
    options.signal?.throwIfAborted();
    const child = this.warmProcess();
    const isUsed = child.tasksDone > 0;
    const earlierCrash = request.name === "preview" ? this.earlierCrash : undefined;
    if (earlierCrash) this.earlierCrash = undefined;
    try {
      return await child.ask({ ...request, earlierCrash }, options);
    } catch (error) {
      // A callback of an earlier task's step may have ended the process. A fresh one shows whether this task does.
      if (isUsed && error === child.death && child.death?.code === STEP_ENDED) return this.askWarm(request, options);
      throw error;
    }
  }

  private warmProcess(): TaskProcess {
    const { warm, flags } = this;
    const version = flags.steps === undefined ? "" : moduleVersion(flags.steps);
    const isEdited = version !== this.stepsVersion;
    if (warm && !warm.death && !isEdited) return warm;
    if (warm?.diedIdle && !isEdited) this.earlierCrash = `After an earlier run had finished: ${warm.death?.message}`;
    if (warm) void this.end(warm);
    this.stepsVersion = version;
    this.warm = this.start(true);
    return this.warm;
  }

  private start(isBounded: boolean): TaskProcess {
    if (this.isClosed) throw new EventmillError("closed", "The playground has stopped.");
    const child = new TaskProcess(isBounded);
    this.processes.add(child);
    return child;
  }

  private async end(child: TaskProcess): Promise<void> {
    await child.kill();
    this.processes.delete(child);
  }
}

function readsWholeFile({ name, task }: { name: string; task: unknown }): boolean {
  return name === "run" || (name === "query" && (task as { isWhole: boolean }).isWhole);
}

function ignore(): void {}
