import { Collector } from "./collector.ts";
import { withConfig } from "./compile.ts";
import type { Task, TaskContext } from "./context.ts";
import { SampleRun } from "./sampling/sample-run.ts";

export interface SampleEvents {
  /** Of JSON. */
  lines: string[];
  leftOut: number;
}

/** The sample's written events, or with `at`, the events as that step leaves them. */
export function eventsOf(task: Task<"preview">, context: TaskContext): Promise<SampleEvents> {
  return withConfig(task.config, context, async (compiled) => {
    const sample = new SampleRun(compiled, task, context);
    const collector = new Collector(sample, task.at);
    await sample.run(collector);
    const { rows, leftOut } = collector.written.toRows();
    return { lines: rows.map(({ event }) => event), leftOut };
  });
}
