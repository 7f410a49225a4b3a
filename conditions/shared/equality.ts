import { hugeInteger, isNumber, readNumber } from "../../src/lib/values/numbers.ts";
import { textOf } from "../../src/lib/values/text.ts";
import type { Value } from "../../src/lib/values/value.ts";
import type { Column } from "../../src/row/names.ts";
import { withKernelTest } from "../../src/step/kernel/form.ts";
import * as kernel from "../../src/step/kernel/tests.ts";
import type { Test } from "../../src/step/operation.ts";

export const EQUALITY_DETAILS =
  'Values are compared by number when either is a number and the other reads as one, so `5` equals `"5.0"` but ' +
  '`"5"` does not. A boolean equals `"true"` or `"false"` in any letter case. Anything else is compared by its text. ' +
  "Null equals nothing.";

type Matcher = (value: Value | undefined) => boolean;

/** The test of whether a value equals one of `candidates`. Its cost does not grow with their number. */
export function equalsOneOf(candidates: readonly Value[]): Matcher {
  return indexCandidates(candidates).matches;
}

/** The same test, of a column. */
export function columnEquals(input: Column, candidates: readonly Value[]): Test {
  const index = indexCandidates(candidates);
  return withKernelTest(kernel.equals(input, index), (row) => index.matches(row.get(input)));
}

function indexCandidates(candidates: readonly Value[]): kernel.Candidates & { matches: Matcher } {
  const present = candidates.filter((candidate) => candidate !== null);
  const texts = new Set(present.map(textOf));
  const numbersForText = new Set(present.filter(isNumber).map(numberKey));
  const numbersForNumber = new Set(present.map(numberKey));
  numbersForNumber.delete(undefined);
  const booleans = new Set(present.filter((candidate) => typeof candidate === "boolean").map(String));
  const words = new Set(present.filter((candidate) => typeof candidate === "string").map((word) => word.toLowerCase()));

  const matches: Matcher = (value) => {
    if (typeof value === "string") {
      if (texts.has(value) || (numbersForText.size > 0 && numbersForText.has(numberKey(value)))) return true;
      return booleans.size > 0 && booleans.has(value.toLowerCase());
    }
    if (value === undefined || value === null) return false;
    if (typeof value === "boolean") return booleans.has(`${value}`) || words.has(`${value}`);
    return isNumber(value) ? numbersForNumber.has(numberKey(value)) : texts.has(textOf(value));
  };
  return { texts, numbersForText, numbersForNumber, booleans, matches };
}

/** One key for each number, whether it came as an integer, a float or text. */
function numberKey(value: Value): number | bigint | string | undefined {
  const number = readNumber(value);
  if (number === Infinity || number === -Infinity) return hugeInteger(value)?.text ?? number;
  if (typeof number === "bigint" && !Number.isFinite(Number(number))) return `${number}`;
  return typeof number === "number" && Number.isInteger(number) && !Number.isSafeInteger(number)
    ? BigInt(number)
    : number;
}
