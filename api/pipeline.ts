import { closedError } from "../src/lib/errors.ts";
import type { PlainEvent } from "../src/row/to-object.ts";
import { checkOptions, type RunOptions } from "../src/run/options.ts";
import { PipelineRun, type Run } from "../src/run/run.ts";
import type { Content, Source } from "../src/sources/source.ts";
import { type CompileOptions, compileOrThrow } from "./compile-config.ts";
import type { CheckedConfig, ItemOf } from "./config.ts";
import type { CustomCondition, CustomStep } from "./define.ts";

/** Content, lines (an array of strings or a `readline` interface), parsed objects, or sources. */
export type Input = Content | Source | Iterable<object> | AsyncIterable<object> | ReadableStream<object>;

/** A checked config, ready for any number of runs at once. */
export interface Pipeline<Item = PlainEvent> {
  /** Starts a run on an input. `options` override those that were given to `compile`. */
  run(input: Input, options?: RunOptions): Run<Item>;
  /** Releases what it holds, such as a Python interpreter. */
  close(): Promise<void>;
}

/** Lets the compiler learn the names of the user's own steps and conditions. */
export interface OptionsWith<OwnStep extends string, OwnCondition extends string> extends CompileOptions {
  /** Your own steps, from `defineStep`. */
  steps?: readonly CustomStep<OwnStep>[];
  /** Your own conditions, from `defineCondition`. */
  conditions?: readonly CustomCondition<OwnCondition>[];
}

/** Checks the config at once, and reads nothing until the run is consumed. */
export function runPipeline<const Given, OwnStep extends string = never, OwnCondition extends string = never>(
  config: CheckedConfig<Given, OwnStep, OwnCondition>,
  input: Input,
  options: OptionsWith<OwnStep, OwnCondition> = {},
): Run<ItemOf<Given>> {
  return new PipelineRun(compileOrThrow(config, options), input, options, { ownsConfig: true });
}

/** Checks and builds a config once. */
export function compile<const Given, OwnStep extends string = never, OwnCondition extends string = never>(
  config: CheckedConfig<Given, OwnStep, OwnCondition>,
  options: OptionsWith<OwnStep, OwnCondition> = {},
): Pipeline<ItemOf<Given>> {
  const compiled = compileOrThrow(config, options);
  return {
    run(input, runOptions = {}) {
      if (compiled.resources.isClosed) throw closedError();
      checkOptions(runOptions, false);
      return new PipelineRun(compiled, input, withDefaults(runOptions, options));
    },
    close: () => compiled.close(),
  };
}

function withDefaults(given: RunOptions, defaults: RunOptions): RunOptions {
  const options: Record<string, unknown> = { ...defaults };
  for (const [name, value] of Object.entries(given)) if (value !== undefined) options[name] = value;
  if (given.limits && defaults.limits) options.limits = { ...defaults.limits, ...given.limits };
  return options;
}
