// A test may give bytes, text or events. The steps that its input is already past are skipped.

import { compileOrThrow } from "../api/compile-config.ts";
import type { Input } from "../api/pipeline.ts";
import { andThen, type MaybePromise } from "../src/lib/maybe-promise.ts";
import type { CompiledConfig } from "../src/plan/compiled-config.ts";
import type { Plan } from "../src/plan/plan.ts";
import type { RunOptions } from "../src/run/options.ts";
import { PipelineRun, type Run, type RunSetup } from "../src/run/run.ts";

/** One event, a list of events or of lines, text, or anything else that `runPipeline` reads. */
export type TestInput = Input | object;

export function startRun<Item>(
  config: CompiledConfig,
  input: TestInput,
  options: RunOptions,
  setup: RunSetup,
): Run<Item> {
  const first: unknown = Array.isArray(input) ? input[0] : input;
  const adaptPlan = (plan: Plan) => (isEvent(first) ? takingEvents(plan) : takingText(plan, typeof first === "string"));
  return new PipelineRun(config, isEvent(input) ? [input] : input, options, { ...setup, adaptPlan });
}

/** Events enter after the load step. A scanning one stays for its key columns; the others have nothing to do to them. */
function takingEvents(plan: Plan): Plan {
  return { ...plan, takesObjects: true, load: plan.load?.kind === "load" ? plan.load : undefined };
}

/** A string enters after decompression. A config of event steps alone reads JSON lines. */
function takingText(plan: Plan, isString: boolean): MaybePromise<Plan> {
  if (!plan.takesObjects || plan.effects.length === 0) return isString ? { ...plan, unpack: [] } : plan;
  // The implied step has no position, so that the config's own steps keep theirs.
  return andThen(compileOrThrow([["json_load"]], {}).plan(), ({ load }) => ({
    ...plan,
    takesObjects: false,
    load: load && { ...load, position: "" },
  }));
}

function isEvent(value: unknown): boolean {
  if (Object.prototype.toString.call(value) !== "[object Object]") return false;
  const object = value as { open?: unknown };
  return typeof object.open !== "function" && !(Symbol.asyncIterator in object) && !(Symbol.iterator in object);
}
