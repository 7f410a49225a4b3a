import { type ChildProcess, fork } from "node:child_process";
import { totalmem } from "node:os";
import { childFlags } from "../../../src/lib/child-flags.ts";
import { childOutputMode, relay } from "../../../src/lib/child-output.ts";
import { INTERRUPTED } from "../job.ts";
import type { StageHooks, StageRequest, StageResult } from "../stage.ts";
import { canSend, type FromRemote, RemoteChannel, remoteEntry } from "./remote-runner.ts";
import type { CompileSettings, Runner } from "./runner.ts";

export interface ChildSettings {
  compile: CompileSettings;
  /**
   * The resident size at which the child gives up. If the system killed it for lack of memory, that would look like any
   * other kill.
   */
  memoryBytes: number;
}

/** The signals that mean a crash, and not a kill from outside. */
const CRASH_SIGNALS = ["SIGABRT", "SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGTRAP"];
const MEMORY_SHARE = 0.9;

/** Stages an input in a child process, so that a crash ends only that. If none can be started, `runner` stages it. */
export async function stageInChild(runner: Runner, request: StageRequest, hooks: StageHooks): Promise<StageResult> {
  const file = canSend(request) ? remoteEntry() : undefined;
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const settings = { compile: runner.settings, memoryBytes: MEMORY_SHARE * memory - process.memoryUsage.rss() };
  const child = file && (await startChild(file, settings));
  return child ? stageThere(child, request, hooks) : runner.stage(request, hooks);
}

/** Returns undefined if the child does not start. That is no fault of the input, which it has not seen yet. */
function startChild(file: URL, settings: ChildSettings): Promise<ChildProcess | undefined> {
  return new Promise<ChildProcess | undefined>((resolve) => {
    const child = fork(file, [], {
      execArgv: childFlags(),
      serialization: "advanced",
      stdio: ["ignore", childOutputMode(), childOutputMode(), "ipc"],
    });
    relay(child, "stdout");
    relay(child, "stderr");
    child.once("message", () => resolve(child));
    child.on("error", () => resolve(undefined)).once("exit", () => resolve(undefined));
    // The settings hold secrets, and anyone on the machine can read a process's arguments.
    child.send(settings);
  }).catch(() => undefined);
}

async function stageThere(child: ChildProcess, request: StageRequest, hooks: StageHooks): Promise<StageResult> {
  const remote = new RemoteChannel((message) => child.send(message));
  child.on("message", (message: FromRemote) => remote.receive(message));
  const closed = new Promise<void>((resolve) => {
    child.once("close", (code, signal) => resolve(remote.receive({ error: deathOf(code, signal) })));
  });
  try {
    return await remote.stage(request, hooks);
  } finally {
    child.send("close");
    await closed;
  }
}

function deathOf(code: number | null, signal: NodeJS.Signals | null): { code: string; message: string } {
  // On Windows, a process that is killed exits with 1.
  if (signal ? CRASH_SIGNALS.includes(signal) : Number(code) > 1) return crashOf(signal ?? `exit code ${code}`);
  const message = `the process that was reading it was killed (${signal ?? `exit code ${code}`}), by someone or by the system for lack of memory. It is still waiting.`;
  return { code: INTERRUPTED, message };
}

export function crashOf(reason: string): { code: string; message: string } {
  const message = `it crashes the process that reads it (${reason}). Look for a huge record in it, or a step that fails on it.`;
  return { code: "input_crashed", message };
}
