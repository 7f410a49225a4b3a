import type { Worker } from "node:worker_threads";
import type { CallError } from "../../../../playground/protocol/calls.ts";
import { EventmillError, messageOf } from "../../../../src/lib/errors.ts";
import { type CompileFlags, loadStepOptions } from "../../../load-config.ts";
import { stepLabel, type TaskContext } from "../context.ts";
import { TASKS } from "../tasks.ts";
import { BEAT_MS, type FromChild, type Request, type ToChild } from "./messages.ts";
import { keepPythonWarm } from "./warm-python.ts";
import { SHARED, sendStatus, type Watched } from "./watcher.ts";

/** The first thread of a child process: runs the tasks that the server sends. */
export function serve(watcher: Worker, shared: Int32Array): void {
  const send = (message: FromChild) => void process.send?.(message, () => {});
  const tell = (watched: Watched) => watcher.postMessage(watched);
  let options: Promise<CompileFlags> | undefined;
  let abort: AbortController | undefined;
  let steps: string[] = [];

  const contextOf = ({ flags, earlierCrash }: Request, signal: AbortSignal): TaskContext => ({
    flags,
    signal,
    earlierCrash,
    options() {
      options ??= loadStepOptions(flags);
      return options;
    },
    progress: (progress) => send({ progress }),
    watchSteps(given) {
      const own = given.map(stepLabel);
      steps = own;
      tell({ steps });
      // An aborted run may still be winding down.
      return (index) => {
        if (steps === own) shared[SHARED.step] = index;
      };
    },
    watchFiles(files) {
      tell({ files });
      sendStatus({ files });
    },
  });

  const answer = async (request: Request) => {
    abort = new AbortController();
    const { signal } = abort;
    // The server learns at once that this process is free, though Python, say, may still be starting.
    const aborted = new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
    const run = TASKS[request.name] as (task: unknown, context: TaskContext) => unknown;
    try {
      const reply = await Promise.race([aborted, run(request.task, contextOf(request, signal))]);
      send({ reply: Buffer.from(JSON.stringify(reply)) });
    } catch (error) {
      send({ error: callErrorOf(error, signal) });
    }
    steps = [];
    shared[SHARED.step] = -1;
  };

  shared[SHARED.step] = -1;
  setInterval(() => shared[SHARED.pulse]++, BEAT_MS);
  reportEndings(() => steps[shared[SHARED.step]] ?? "");
  keepPythonWarm();
  // These go to the whole process group, and the server decides what to do about them.
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(name, () => {});
  process.on("message", (message: ToChild) => (message === "abort" ? abort?.abort() : answer(message)));
}

function reportEndings(runningStep: () => string): void {
  let ending: string | undefined;
  process.on("uncaughtException", (error) => {
    ending = `threw an error that nothing caught: ${messageOf(error)}`;
    console.error(error);
    process.exit(1);
  });
  // An error that nothing caught comes from a callback, which may be any step's.
  process.on("exit", (code) =>
    sendStatus(ending ? { ending, step: "" } : { ending: `called process.exit(${code})`, step: runningStep() }),
  );
}

function callErrorOf(error: unknown, signal: AbortSignal): CallError {
  if (error instanceof EventmillError) return { code: error.code, message: error.message };
  // It is a bug, ours or in the user's own step, and its stack says whose.
  if (!signal.aborted) console.error(error);
  return { code: "failed", message: messageOf(error) };
}
