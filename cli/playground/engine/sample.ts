import { Collector } from "./collector.ts";
import { withConfig } from "./compile.ts";
import type { Task, TaskContext } from "./context.ts";
import { SampleRun } from "./sampling/sample-run.ts";

/** The sample's written events as lines of JSON, or with `at`, the events as that step leaves them. */
export function eventsOf(task: Task<"preview">, context: TaskContext): Promise<string[]> {
  return withConfig(task.config, context, async (compiled) => {
    const sample = new SampleRun(compiled, task, context);
    const collector = new Collector(sample, task.at);
    await sample.run(collector);
    return collector.written.toRows().rows.map(({ event }) => event);
  });
}
