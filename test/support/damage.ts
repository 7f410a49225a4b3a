// Ways to damage an input, and what may come of it.
import fc from "fast-check";
import { expect } from "vitest";
import { EventmillError } from "../../api/index.ts";

/** Sizes for `inChunks`. */
export const chunkSizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1, maxLength: 4 });

/** Lists like one of `originals`, in which a few items are cut out, replaced or put in. */
export const mutated = (originals, item, { minLength = 1, maxLength = 3 } = {}) => {
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(1, 1, 0, 2, 7), fc.array(item, { maxLength: 2 }));
  return fc
    .tuple(originals, fc.array(edit, { minLength, maxLength }))
    .map(([original, edits]) =>
      edits.reduce(
        (items, [place, cut, put]) => items.toSpliced(place % (items.length + 1), cut, ...put),
        [...original],
      ),
    );
};

/** What V8 says of a fault in a program. */
const BUG =
  /Cannot read prop|Cannot convert|Cannot mix|is not (?:a function|iterable)|call stack|Invalid (?:array|string|time)|\[object Object\]/;

/** Nothing in an outcome stems from an error that eventmill did not mean to throw. */
export function expectExplained({ error, rejects = [], warnings = [] }) {
  if (error !== undefined && !(error instanceof EventmillError)) throw error;
  for (const { code, message } of [...rejects, ...warnings, ...(error ? [error] : [])]) {
    expect(code, message).not.toMatch(/^(?:step_failed|ERR_)/);
    expect(message).not.toMatch(BUG);
  }
}

/** The parts of an outcome that must not depend on how its input was cut into chunks. */
export const essence = ({ items, rejects, error }) => ({ items, rejects, code: error?.code });
