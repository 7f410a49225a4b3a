// A second thread of the child, which goes on while a step holds the first.
import { rmSync, writeSync } from "node:fs";
import type { MessagePort } from "node:worker_threads";
import { BEAT_MS, STATUS_PIPE, type Status } from "./messages.ts";

/** The words of the memory that the two threads share. */
export const SHARED = { pulse: 0, step: 1, length: 2 } as const;

/** What the first thread tells the watcher. `steps` are the labels that the shared word `step` is an index into. */
export interface Watched {
  steps?: string[];
  files?: string[];
}

/** Returns false if the server is gone. */
export function sendStatus(status: Status): boolean {
  try {
    writeSync(STATUS_PIPE, `${JSON.stringify(status)}\n`);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EAGAIN";
  }
}

/** Tells the server how the first thread is doing, and ends the process once the server is gone. */
export function watch(port: MessagePort, shared: Int32Array): void {
  const watched: Watched = {};
  port.on("message", (update: Watched) => Object.assign(watched, update));
  setInterval(() => {
    const step = watched.steps?.[shared[SHARED.step]] ?? "";
    if (sendStatus({ pulse: shared[SHARED.pulse], bytes: process.memoryUsage.rss(), step })) return;
    try {
      for (const path of watched.files ?? []) rmSync(path, { force: true });
    } finally {
      process.kill(process.pid, "SIGKILL");
    }
  }, BEAT_MS);
}
