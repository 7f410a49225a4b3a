// The entry of a thread, or of a child process, that stages inputs.
import { parentPort, workerData } from "node:worker_threads";
import { runChild } from "./runners/child.ts";
import type { ChildSettings } from "./runners/process-runner.ts";
import { LocalRunner } from "./runners/runner.ts";
import { serve } from "./runners/serve.ts";

const port = parentPort;
if (port) {
  const listener = serve(new LocalRunner(workerData), (message) => port.postMessage(message));
  port.on("message", listener);
} else process.once("message", (settings: ChildSettings) => runChild(new URL(import.meta.url), settings));
