// The entry of a child process that runs the playground's tasks, and of the thread that watches it.
import { parentPort, Worker, workerData } from "node:worker_threads";
import { SHARED, watch } from "./watcher.ts";

if (parentPort) watch(parentPort, workerData);
else {
  const shared = new Int32Array(new SharedArrayBuffer(4 * SHARED.length));
  const watcher = new Worker(new URL(import.meta.url), { workerData: shared });
  void import("./serve.ts").then(({ serve }) => serve(watcher, shared));
}
