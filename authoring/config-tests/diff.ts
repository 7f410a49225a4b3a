import { textOf } from "../../src/lib/values/text.ts";
import { getKey, isObject, type Value, type ValueObject } from "../../src/lib/values/value.ts";
import { literal } from "../print-literal.ts";

const MOST_DIFFERENCES = 10;
/** How far to look for the place where two lists agree again. */
const LOOKAHEAD = 50;

/** Ignores the order of keys, but tells `5` from `5.0` and `"5"`. */
const identity = (value: Value): string => textOf([value]);

/** Lines that say how two lists differ, with `-` for what was expected and `+` for what came. None if they agree. */
export function diffLists(noun: string, expected: readonly Value[], actual: readonly Value[], notes: string[] = []) {
  const [wanted, got] = [expected.map(identity), actual.map(identity)];
  const blocks: string[][] = [];
  for (let left = 0, right = 0; left < wanted.length || right < got.length; ) {
    const [missing, extra] = distanceToAgreement(wanted, got, left, right);
    for (let step = 0; step < Math.max(missing, extra); step++) {
      const [was, is, note] = [expected[left + step], actual[right + step], notes[right + step]];
      const why = note ? [`    ${note}`] : [];
      if (step >= extra) blocks.push([`expected ${noun} ${left + step + 1} did not come:`, `  - ${literal(was)}`]);
      else if (step >= missing)
        blocks.push([`${noun} ${right + step + 1} was not expected:`, `  + ${literal(is)}`, ...why]);
      else blocks.push([`${noun} ${right + step + 1} differs:`, ...diffValues(was, is), ...why]);
    }
    left += missing || extra ? missing : 1;
    right += missing || extra ? extra : 1;
  }
  const more = blocks.length - MOST_DIFFERENCES;
  return [...blocks.slice(0, MOST_DIFFERENCES).flat(), ...(more > 0 ? [`and ${more} more`] : [])];
}

/** How many items of each list to pass before they agree, so that one lost event does not shift all the rest. */
function distanceToAgreement(wanted: string[], got: string[], left: number, right: number): [number, number] {
  if (left === wanted.length || right === got.length) return [wanted.length - left, got.length - right];
  for (let total = 0; total <= LOOKAHEAD; total++) {
    for (let missing = 0; missing <= total; missing++) {
      const item = wanted[left + missing];
      if (item !== undefined && item === got[right + total - missing]) return [missing, total - missing];
    }
  }
  return [1, 1];
}

function diffValues(expected: Value, actual: Value): string[] {
  if (!isObject(expected) || !isObject(actual)) return [`  - ${literal(expected)}`, `  + ${literal(actual)}`];
  return diffColumns(expected, actual, "");
}

function diffColumns(expected: ValueObject, actual: ValueObject, path: string): string[] {
  return [...new Set([...Object.keys(expected), ...Object.keys(actual)])].flatMap((key) => {
    const [was, is, name] = [getKey(expected, key), getKey(actual, key), `${path}${literal(key)}`];
    if (was !== undefined && is !== undefined && identity(was) === identity(is)) return [];
    if (isObject(was) && isObject(is)) return diffColumns(was, is, `${name} > `);
    const side = (sign: string, value: Value | undefined) =>
      value === undefined ? [] : [`  ${sign} ${name}: ${literal(value)}`];
    return [...side("-", was), ...side("+", is)];
  });
}
