import type { Limits } from "../limits.ts";
import type { Value } from "./value.ts";
import { mostWeight, TooLargeError, weightOf } from "./weight.ts";

/**
 * The running weight of the results that a step holds for one record while it makes more. A row weighs only what it is
 * given, which is too late for a step that makes everything first.
 */
export class HeldWeight {
  /** Set it back to an earlier value when the results since then have been let go. */
  weight = 0;

  /** Throws a `TooLargeError` once the results weigh more than an event may. */
  add(weight: number, limits: Readonly<Limits>): void {
    this.weight += weight;
    if (this.weight > mostWeight(limits)) throw new TooLargeError("the step's results", limits);
  }

  addValue(value: Value | undefined, limits: Readonly<Limits>): void {
    if (value !== undefined) this.add(weightOf(value, mostWeight(limits)), limits);
  }
}
