import { rmSync, statSync } from "node:fs";
import { parseConfig } from "../../../api/parse-config.ts";
import type { WholeRun } from "../../../playground/protocol/files.ts";
import type { Task, TaskContext } from "./context.ts";
import { runWhole } from "./whole-run.ts";

type RunTask = Task<"run"> & { output?: { events: string; rejects: string } };

/** Runs the whole input. With `output` it saves the events, and the rejects if there are any. */
export async function run({ input, config, format, output }: RunTask, context: TaskContext): Promise<WholeRun> {
  const started = performance.now();
  const destination = output ? { output: output.events, rejects: output.rejects, format } : {};
  const result = await runWhole(parseConfig(config), input, destination, context);
  const files: WholeRun["files"] = [];
  if (output) {
    const hasRejects = result.counts.rejected > 0;
    if (!hasRejects) rmSync(output.rejects);
    for (const holds of hasRejects ? (["events", "rejects"] as const) : (["events"] as const))
      files.push({ path: output[holds], bytes: statSync(output[holds]).size, holds });
  }
  return { ...result, seconds: (performance.now() - started) / 1000, files };
}
