import { startKernel } from "../src/kernel/kernel.ts";
import { closedError } from "../src/lib/errors.ts";
import type { PlainEvent } from "../src/row/to-object.ts";
import { runMessages } from "../src/run/messages/run-messages.ts";
import type { Message, MessageBatch } from "../src/run/messages/types.ts";
import { checkOptions, contextOf, type RunOptions } from "../src/run/options.ts";
import { Redactor } from "../src/run/redact/redactor.ts";
import { PipelineRun, type Run } from "../src/run/run.ts";
import type { PipelineStats } from "../src/run/stats.ts";
import { Totals } from "../src/run/totals.ts";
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
  /** Runs a batch of messages, each as a source of its own, and gives a result for each. Keys count only at `commit()`. */
  runMessages(
    messages: Iterable<Message>,
    options?: Omit<RunOptions, "commit" | "threads">,
  ): Promise<MessageBatch<Item>>;
  /** Makes the checks that need a module, a file or an interpreter now, rather than in the first run. */
  ready(): Promise<void>;
  /** The counts of all its runs and messages so far. */
  readonly stats: PipelineStats;
  /** Refuses further runs. Once those that were handed out have ended, it releases what it holds, such as Python. */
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
  const setup = { totals: new Totals(), outerContext: contextOf(options) };
  const optionsOf = (given: RunOptions): RunOptions => {
    if (compiled.resources.isClosed) throw closedError();
    checkOptions(given, false);
    return withDefaults(given, options);
  };
  return {
    run: (input, given = {}) => new PipelineRun(compiled, input, optionsOf(given), setup),
    runMessages: async (messages, given = {}) => await runMessages(compiled, messages, optionsOf(given), setup),
    async ready() {
      const letGo = compiled.resources.hold();
      try {
        await compiled.plan();
        await startKernel();
      } catch (error) {
        throw options.redact ? new Redactor(compiled.effects).error(error) : error;
      } finally {
        await letGo();
      }
    },
    get stats() {
      return setup.totals.stats;
    },
    close: () => compiled.close(),
  };
}

/** The default `context` is left out: a run adds its own keys to the copy that `compile` made. */
function withDefaults(given: RunOptions, defaults: RunOptions): RunOptions {
  const options: Record<string, unknown> = { ...defaults };
  if (defaults.context) options.context = undefined;
  for (const [name, value] of Object.entries(given)) if (value !== undefined) options[name] = value;
  if (given.limits && defaults.limits) options.limits = { ...defaults.limits, ...given.limits };
  return options;
}
