import { diagnose } from "../../../api/check.ts";
import { parseConfig } from "../../../api/parse-config.ts";
import type { Preview, Problem, Result, StepOutline } from "../../../playground/protocol/results.ts";
import type { CompiledConfig } from "../../../src/plan/compiled-config.ts";
import type { Stats } from "../../../src/run/stats.ts";
import { Collector } from "./collector.ts";
import { diagnosticsOf, withConfig } from "./compile.ts";
import type { Task, TaskContext } from "./context.ts";
import { countsOf } from "./counts.ts";
import { problemsOf, spansAlong } from "./problems.ts";
import { SampleRun } from "./sampling/sample-run.ts";

/** A config's problems, and if it has no error, what it makes of the sample. */
export async function preview(task: Task<"preview">, context: TaskContext): Promise<Preview> {
  const { earlierCrash } = context;
  const problems: Problem[] = earlierCrash ? [{ severity: "warning", message: earlierCrash }] : [];
  try {
    const steps = parseConfig(task.config);
    return await withConfig(steps, context, async (compiled) => {
      problems.push(...problemsOf(await diagnose(compiled, steps), task.config, steps));
      if (problems.some(({ severity }) => severity === "error")) return { problems };
      return { problems, result: await resultOf(compiled, steps, task, context) };
    });
  } catch (error) {
    return { problems: [...problems, ...problemsOf(diagnosticsOf(error), task.config)] };
  }
}

async function resultOf(
  compiled: CompiledConfig,
  steps: unknown,
  task: Task<"preview">,
  context: TaskContext,
): Promise<Result> {
  const sample = new SampleRun(compiled, task, context);
  const collector = new Collector(sample, task.at);
  const { stats, isWhole, failure } = await sample.run(collector);
  return {
    steps: outlineOf(compiled, steps, stats, collector),
    counts: countsOf(stats),
    isWhole,
    written: collector.written.toRows(),
    duplicates: collector.duplicates.toRows(),
    filtered: collector.filtered.toRows(),
    rejected: collector.rejected.toRows(),
    warnings: [...collector.warnings.values()],
    failure,
  };
}

function outlineOf({ allSteps }: CompiledConfig, steps: unknown, stats: Stats, { passed }: Collector): StepOutline[] {
  const outline = allSteps.map(({ position, name, path }, index) => {
    const { filtered, rejected, warnings } = stats.steps[index];
    const span = spansAlong(steps, path).at(-1);
    return { position, name, span, passed: passed.get(position)?.count, filtered, rejected, warnings };
  });
  // A branch's `otherwise` may be written before its `then`.
  return outline.sort((a, b) => (a.span?.start ?? 0) - (b.span?.start ?? 0));
}
