import { appendFileSync } from "node:fs";
import fc from "fast-check";

const FUZZ_SECONDS = Number(process.env.EVENTMILL_FUZZ_SECONDS ?? 0);
export const IS_FUZZING = FUZZ_SECONDS > 0;
/** A file that gets one byte for each property, in place of the check, so that `npm run fuzz` can share out its time. */
const TALLY = process.env.EVENTMILL_FUZZ_TALLY;

/** Checks a property: briefly and with a fixed seed in the tests, and for a set time with fresh ones under `npm run fuzz`. */
export function check(property, options = {}) {
  if (TALLY) return appendFileSync(TALLY, ".");
  const round = (seed) => fc.assert(property, { seed: 20261225, numRuns: 200, ...options, ...seed });
  if (!IS_FUZZING) return round({});
  // It goes in whole rounds, since fast-check's own time limit would pass a case that hangs.
  const end = performance.now() + FUZZ_SECONDS * 1000;
  const fresh = () => ({ seed: (Math.random() * 2 ** 32) | 0 });
  if (property.isAsync()) {
    return (async () => {
      do await round(fresh());
      while (performance.now() < end);
    })();
  }
  do round(fresh());
  while (performance.now() < end);
}
