import { allOf, andThen, type MaybePromise } from "../lib/maybe-promise.ts";
import type { StepEffects } from "../step/effects.ts";
import type { BuiltStep, Traits } from "../step/kinds.ts";

/** An entry of a config whose build has been started. */
export interface DraftStep {
  readonly effects: StepEffects;
  readonly traits: Traits;
  /** Gives nothing if the build failed, which the compiler has then noted. It never rejects. */
  readonly built: MaybePromise<BuiltStep | undefined>;
}

/** Those of the steps that could be built. A config that lacks any is never run. */
export function builtSteps(drafts: readonly DraftStep[]): MaybePromise<BuiltStep[]> {
  return andThen(allOf(drafts.map(({ built }) => built)), (steps) => steps.filter((step) => step !== undefined));
}
