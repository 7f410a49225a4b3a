import { type ChildSettings, crashOf } from "./process-runner.ts";
import type { FromRemote } from "./remote-runner.ts";
import { LocalRunner } from "./runner.ts";
import { serve } from "./serve.ts";
import { ThreadRunner } from "./thread-runner.ts";

const MEMORY_CHECK_MS = 20;

/**
 * The main function of `stageInChild`'s process. It reads on a second thread, so that the main thread is always free to
 * end the process.
 */
export function runChild(entry: URL, { compile, memoryBytes }: ChildSettings): void {
  // An exit would wait for a thread that is stuck in native code.
  const die = () => process.kill(process.pid, "SIGKILL");
  process.on("disconnect", die);
  // These signals go to the whole process group. The parent decides what to do about them.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});
  setInterval(() => {
    if (process.memoryUsage.rss() < memoryBytes) return;
    process.send?.({ error: crashOf(`it needs over ${Math.round(memoryBytes / 2 ** 20)} MB of memory`) }, die);
  }, MEMORY_CHECK_MS);
  const send = (message: FromRemote) => {
    const hasDied = "error" in message && message.error.code === "thread_died";
    process.send?.(hasDied ? { error: crashOf(message.error.message) } : message, () => {});
  };
  process.on("message", serve(new ThreadRunner(entry, new LocalRunner(compile)), send));
  process.send?.("ready", (error: unknown) => error && die());
}
