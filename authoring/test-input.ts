// A test gives its input in the form that is easiest to write, and the config is entered where that form fits.

import { type CompileOptions, checkedPlan } from "../api/compile-config.ts";
import type { Input } from "../api/pipeline.ts";
import type { StepContext } from "../src/plan/builder.ts";
import type { Plan } from "../src/plan/compiled-config.ts";
import type { Observer } from "../src/run/observer.ts";
import type { RunOptions } from "../src/run/options.ts";
import { PipelineRun, type Run } from "../src/run/run.ts";

/** One event, a list of events or of lines, text, or anything else that `runPipeline` reads. */
export type TestInput = Input | object;

/** Where an input enters a config: at its start, after decompression, or after the load step. */
export type Entry = "start" | "text" | "events";

export function entryOf(input: TestInput): Entry {
  const first: unknown = Array.isArray(input) ? input[0] : input;
  if (typeof first === "string") return "text";
  return isEvent(first) ? "events" : "start";
}

export function planFor(entry: Entry, config: unknown, options: CompileOptions, observer?: Observer): Plan {
  const plan = checkedPlan(config, options, observer);
  const { arrangement } = plan;
  if (entry === "text") arrangement.unpack.length = 0;
  if (entry === "events") {
    arrangement.takesObjects = true;
    // json_load and csv_load stay for their unique_columns; the others have nothing to do to an event.
    if (arrangement.load?.kind !== "load") arrangement.load = undefined;
  } else if (arrangement.takesObjects) {
    arrangement.takesObjects = false;
    arrangement.load = impliedJsonLoad();
  }
  return plan;
}

/** With `ownsPlan`, the plan is closed when the run ends or cannot start. */
export function startRun<Item>(plan: Plan, input: TestInput, options: RunOptions, ownsPlan: boolean): Run<Item> {
  try {
    return new PipelineRun(plan, isEvent(input) ? [input] : input, options, ownsPlan);
  } catch (error) {
    if (ownsPlan) plan.close().catch(() => {});
    throw error;
  }
}

/** It has no position, so that the config's own steps keep theirs. */
function impliedJsonLoad(): StepContext {
  const { kind, name, built } = checkedPlan([["json_load"]], {}).arrangement.load as StepContext;
  return { kind, name, built, position: "" } as StepContext;
}

function isEvent(value: unknown): boolean {
  if (Object.prototype.toString.call(value) !== "[object Object]") return false;
  const object = value as { open?: unknown };
  return typeof object.open !== "function" && !(Symbol.asyncIterator in object) && !(Symbol.iterator in object);
}
