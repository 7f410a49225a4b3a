import { closedError, EventmillError } from "../../lib/errors.ts";
import type { Limits } from "../../lib/limits.ts";
import { type Failure, timeoutFailure } from "../outcome.ts";
import { Child, ChildEnded } from "./child.ts";
import { installedPython, modulesLine, pyodide } from "./launch.ts";

/** For compiling a snippet and importing its modules. */
const DEFINE_LIMIT_MS = 120_000;

export interface Definition {
  code: string;
  modules: readonly string[];
  isExpression: boolean;
}

export interface Defined {
  /** The only keys that the snippet reads, or null when it may read any. */
  keys?: string[] | null;
  /** It defines functions and calls none. */
  isOnlyFunction?: boolean;
  isSelfContained?: boolean;
  /** `module` is an index into `modules`. */
  problem?: Failure & { module?: number };
}

export interface Batch {
  definition: Definition;
  /** Each as JSON text. */
  events: readonly string[];
  limits: Readonly<Limits>;
  signal: AbortSignal;
}

/** The Python of one compiled config. Its steps and runs take turns, and a process that ends is replaced. */
export class Interpreter {
  private child: Child | undefined;
  /** The snippets that the current child knows. */
  private readonly ids = new Map<Definition, number>();
  private lastTurn: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(private readonly command: string | undefined) {}

  define(definition: Definition): Promise<Defined> {
    return this.inTurn(async () => this.defineIn(await this.liveChild(), definition));
  }

  /** An answer for each event, or the failure that kept the interpreter from giving one. */
  run(batch: Batch): Promise<(string | Failure)[]> {
    const { signal } = batch;
    return new Promise((resolve, reject) => {
      const onAbort = () => reject(signal.reason);
      signal.addEventListener("abort", onAbort, { once: true });
      this.inTurn(() => this.runSurviving(batch, batch.events))
        .then(resolve, reject)
        .finally(() => signal.removeEventListener("abort", onAbort));
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.child?.close();
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.lastTurn.then(work);
    this.lastTurn = result.then(ignore, ignore);
    return result;
  }

  private async runSurviving(batch: Batch, events: readonly string[], isRetry = false): Promise<(string | Failure)[]> {
    if (events.length === 0) return [];
    const answers = await this.attempt(batch, events);
    if (!(answers instanceof ChildEnded)) return answers;
    const { overdue, message } = answers;
    if (overdue !== undefined) {
      const before = await this.runSurviving(batch, events.slice(0, overdue));
      const after = await this.runSurviving(batch, events.slice(overdue + 1));
      return [...before, timeoutFailure(batch.limits), ...after];
    }
    if (isRetry) return [{ code: "snippet_crash", message: `Python crashed on this record (${message})` }];
    // The process may have been killed from outside, so a record is rejected only if it also crashes Python by itself.
    const results: (string | Failure)[] = [];
    for (const event of events) results.push(...(await this.runSurviving(batch, [event], true)));
    return results;
  }

  private async attempt(batch: Batch, events: readonly string[]): Promise<string[] | ChildEnded> {
    const { definition, limits, signal } = batch;
    signal.throwIfAborted();
    const child = await this.liveChild();
    if (!this.ids.has(definition)) {
      const { problem } = await this.defineIn(child, definition);
      if (problem) throw new EventmillError("python_failed", `Python could not be restarted: ${problem.message}`);
    }
    const mostBytes = Math.min(limits.recordBytes, Number.MAX_SAFE_INTEGER);
    const text = `{"id":${this.ids.get(definition)},"mostBytes":${mostBytes},"events":[${events.join(",")}]}`;
    const answers = await child.ask({ text, tasks: events.length, limitMs: limits.snippetMs, signal });
    if (answers instanceof ChildEnded) this.checkOpen();
    return answers;
  }

  private async defineIn(child: Child, definition: Definition): Promise<Defined> {
    const id = this.ids.size;
    const answers = await child.ask({
      text: JSON.stringify({ id, ...definition }),
      tasks: 1,
      limitMs: DEFINE_LIMIT_MS,
    });
    this.checkOpen();
    if (answers instanceof ChildEnded) {
      const message = `Python ended while compiling the code and importing its modules (${answers.message})`;
      return { problem: { code: "snippet_crash", message } };
    }
    const defined: Defined = JSON.parse(answers[0]);
    if (!defined.problem) this.ids.set(definition, id);
    return defined;
  }

  private async liveChild(): Promise<Child> {
    this.checkOpen();
    if (this.child?.isAlive) return this.child;
    const launch = this.command === undefined ? await pyodide() : installedPython(this.command);
    this.checkOpen();
    this.ids.clear();
    const child = new Child(launch);
    this.child = child;
    const answers = await child.ask({ text: modulesLine(), tasks: 1, limitMs: DEFINE_LIMIT_MS });
    this.checkOpen();
    if (!(answers instanceof ChildEnded) && answers[0] === "ready") return child;
    await child.close();
    const how = answers instanceof ChildEnded ? answers.message : `it printed ${JSON.stringify(answers[0])}`;
    const advice = "Set the python option (--python) to the command or path of Python 3.9 or later";
    const otherwise = this.command === undefined ? "" : ", or leave it out to use the built-in one";
    throw new EventmillError("python_failed", `${launch.name} did not start (${how}). ${advice}${otherwise}.`);
  }

  private checkOpen(): void {
    if (this.isClosed) throw closedError();
  }
}

function ignore(): void {}
