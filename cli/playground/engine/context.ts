import type { CallName, Progress, RequestOf } from "../../../playground/protocol/calls.ts";
import type { Limits } from "../../../src/lib/limits.ts";
import type { StepRef } from "../../../src/row/fate.ts";
import type { CompileFlags } from "../../load-config.ts";
import type { StepFlags } from "../../options.ts";

/** The command's flags that bear on a run. */
export interface EngineFlags extends StepFlags {
  dedupe?: boolean;
  fileDate?: string;
  context?: Record<string, string>;
  limit?: Partial<Limits>;
}

export interface TaskInput {
  path: string;
  /** What `add_filename` and messages call it. */
  name: string;
}

/** A call of the page, once the server has found its input. */
export type Task<Name extends CallName> = Omit<RequestOf<Name>, "input"> & { input: TaskInput };

/** What a task may use of the process that runs it. */
export interface TaskContext {
  readonly flags: EngineFlags;
  readonly signal: AbortSignal;
  /** Why the previous process ended while it had no task, if it did. */
  readonly earlierCrash: string | undefined;
  /** For compiling: the steps of `--steps`, the secrets and so on. */
  options(): Promise<CompileFlags>;
  progress(progress: Progress): void;
  /** Takes a config's steps. The function that it returns says which is running, so that a hang or a crash can name it. */
  watchSteps(steps: readonly StepRef[]): (index: number) => void;
  /** Names temporary files, to be removed if the process dies. */
  watchFiles(paths: string[]): void;
}

/** "Step 3 (cast)". */
export function stepLabel({ position, name }: StepRef): string {
  return `Step ${position} (${name})`;
}
