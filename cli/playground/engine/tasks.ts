import { caseOf } from "./case-of.ts";
import type { TaskContext } from "./context.ts";
import { draft } from "./draft.ts";
import { ownExports } from "./own-exports.ts";
import { preview } from "./preview.ts";
import { query } from "./query.ts";
import { reference } from "./reference.ts";
import { run } from "./run.ts";
import { summarize, timeSteps } from "./summary/tasks.ts";
import { trace } from "./trace.ts";

/** All that the engine can be asked. Each runs in a child process, and its reply is sent as JSON. */
export const TASKS = {
  draft,
  preview,
  trace,
  caseOf,
  query,
  run,
  reference: async (_: Record<string, never>, context: TaskContext) => reference(await context.options()),
  ownExports,
  summarize,
  timeSteps,
} satisfies Record<string, (task: never, context: TaskContext) => unknown>;

export type TaskName = keyof typeof TASKS;
/** A task that takes nothing is given an empty object. */
export type TaskOf<Name extends TaskName> =
  Parameters<(typeof TASKS)[Name]> extends [infer Task, ...unknown[]] ? Task : Record<string, never>;
