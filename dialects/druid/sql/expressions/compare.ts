import { compareNumbers } from "../../../../src/lib/values/numbers.ts";
import { compareText, textOf } from "../../../../src/lib/values/text.ts";
import { isObject, type Value } from "../../../../src/lib/values/value.ts";
import { toValue } from "../../expressions/coerce.ts";
import { compareDoubles } from "../../expressions/compare.ts";
import { type Datum, Double, Json } from "../../expressions/datum.ts";

/** Below, at or above zero; null if either is null, or if the two cannot be compared. */
export function compare(a: Datum, b: Datum): number | null {
  if (typeof a === "number" && typeof b === "number") return a - b;
  return compareValues(plain(a), plain(b));
}

export function equal(a: Datum, b: Datum): boolean | null {
  if (typeof a === "string" && typeof b === "string") return a === b;
  const order = compare(a, b);
  return order === null ? null : order === 0;
}

function plain(datum: Datum): Value {
  return datum instanceof Double || datum instanceof Json ? datum.value : toValue(datum);
}

/** Text is read as a number beside a number, and as a boolean beside a boolean. The kernel's tests do the same. */
function compareValues(a: Value, b: Value): number | null {
  if (a === null || b === null) return null;
  if (typeof a === "string" && typeof b === "string") return compareText(a, b);
  if (Array.isArray(a) && Array.isArray(b)) return compareArrays(a, b);
  if (isObject(a) && isObject(b)) return compareText(textOf(a), textOf(b));
  const [x, y] = [besideNumber(a, b), besideNumber(b, a)];
  if (typeof x === "number" && typeof y === "number") return compareDoubles(x + 0, y + 0);
  const order = compareNumbers(x, y);
  // NaN is above every other number.
  return order === undefined ? null : order + Number(Number.isNaN(x)) - Number(Number.isNaN(y));
}

function besideNumber(value: Value, other: Value): Value {
  if (typeof value === "boolean") return Number(value);
  if (typeof other !== "boolean" || typeof value !== "string") return value;
  return /^(?:true|false)$/i.test(value) ? Number(value.length === 4) : null;
}

/** Inside an array, null equals null and comes first. */
function compareArrays(a: readonly Value[], b: readonly Value[]): number | null {
  for (let at = 0; at < Math.min(a.length, b.length); at++) {
    const order =
      a[at] === null || b[at] === null ? +(b[at] === null) - +(a[at] === null) : compareValues(a[at], b[at]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
