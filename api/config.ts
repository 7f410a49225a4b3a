import type { PlainEvent } from "../src/row/to-object.ts";
import type { Call, LoadedList, OwnCall } from "./config-calls.ts";
import type { LineStepName, Step, StepParams } from "./config-types.ts";

/** A list of steps. `[…] as const satisfies Config` checks one where it is written. */
export type Config<OwnStep extends string = never, OwnCondition extends string = never> = readonly Step<
  OwnStep,
  OwnCondition
>[];

/** What `Given` must be: each step whose name is known at compile time is held to its parameters, and the rest pass. */
export type CheckedConfig<Given, OwnStep extends string, OwnCondition extends string> = Given extends readonly unknown[]
  ? NoInfer<{ readonly [At in keyof Given]: CheckedStep<Given[At], OwnStep, OwnCondition> }>
  : IsEventType<Given> extends true
    ? NoInfer<Config<OwnStep, OwnCondition> | LoadedList | string | Given>
    : Given;

/** Whether the type argument describes the events, as in `compile<Click>(…)`. It does if no config could have that type. */
type IsEventType<Given> = 0 extends 1 & Given
  ? false
  : [Given] extends [object]
    ? [Extract<Given, readonly unknown[]>] extends [never]
      ? never[] extends Given
        ? false
        : true
      : false
    : false;

/** Picking the one step by its name, rather than offering the union, keeps the compiler's message short. */
type CheckedStep<Given, OwnStep extends string, OwnCondition extends string> = string[] extends Given
  ? Given
  : Given extends readonly [infer Name, ...unknown[]]
    ? string extends Name
      ? Given
      : Name extends OwnStep
        ? OwnCall<OwnStep | keyof StepParams>
        : Name extends keyof StepParams
          ? Call<StepParams<OwnStep, OwnCondition>, Name>
          : OwnCall<OwnStep | keyof StepParams>
    : Step<OwnStep, OwnCondition>;

/** Whether a config is a literal that ends in a line step. */
type YieldsLines<Given> = 0 extends 1 & Given
  ? false
  : [Given] extends [readonly [...unknown[], readonly [LineStepName, ...unknown[]]]]
    ? true
    : false;

/** What a run yields: the events' type if one was given; else lines of text if the config ends in a line step, or events. */
export type ItemOf<Given> =
  YieldsLines<Given> extends true ? string : IsEventType<Given> extends true ? Given : PlainEvent;
