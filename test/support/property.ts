import { appendFileSync } from "node:fs";
import fc from "fast-check";

const FUZZ_SECONDS = Number(process.env.EVENTMILL_FUZZ_SECONDS ?? 0);
/** A file that gets one byte for each property, in place of the check, so that `npm run fuzz` can share out its time. */
const TALLY = process.env.EVENTMILL_FUZZ_TALLY;

/** Checks a property: briefly and with a fixed seed in the tests, and for a set time with a fresh one under `npm run fuzz`. */
export function check(property, options = {}) {
  if (TALLY) return appendFileSync(TALLY, ".");
  const fuzzing = {
    seed: Date.now() ^ process.pid,
    numRuns: Number.MAX_SAFE_INTEGER,
    interruptAfterTimeLimit: FUZZ_SECONDS * 1000,
  };
  return fc.assert(property, { seed: 20261225, numRuns: 200, ...options, ...(FUZZ_SECONDS > 0 ? fuzzing : {}) });
}
