import { isRecord } from "../../../../src/lib/values/plain.ts";

/**
 * Gives each `sample` step a seed, unless it has one. The table, a trace and a query are separate runs, which must all
 * pick the same records. It changes the steps in place, since their places in the text are known by identity.
 */
export function seedSamples(steps: readonly unknown[]): void {
  for (const step of steps) {
    if (Array.isArray(step) && step[0] === "sample" && isRecord(step[1])) step[1].random_seed ??= 0;
  }
}
