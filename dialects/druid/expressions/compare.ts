import { order } from "../../../src/lib/orderings/order.ts";
import { textOf } from "../../../src/lib/values/text.ts";
import { isObject } from "../../../src/lib/values/value.ts";
import { asDouble, cast } from "./coerce.ts";
import { type Datum, Double, elementOf, isLong, JSON_TYPE, Json, List, type Type, typeOf, widerType } from "./datum.ts";

/** Java's `Double.compare`: -0.0 is below 0.0, and NaN is above everything. */
export function compareDoubles(a: number, b: number): number {
  if (a !== b) return Number.isNaN(a) || Number.isNaN(b) ? +Number.isNaN(a) - +Number.isNaN(b) : order(a, b);
  return a === 0 ? order(1 / a, 1 / b) : 0;
}

/** Orders two values of one type, with null first. */
export function compareAlike(a: Datum, b: Datum): number {
  if (a === null || b === null) return +(b === null) - +(a === null);
  if (a instanceof Double) return compareDoubles(a.value, (b as Double).value);
  if (a instanceof Json) return order(textOf([a.value]), textOf([(b as Json).value]));
  if (!(a instanceof List)) return order(a, b as typeof a);
  const others = (b as List).items;
  for (let at = 0; at < Math.min(a.items.length, others.length); at++) {
    const sign = compareAlike(a.items[at], others[at]);
    if (sign !== 0) return sign;
  }
  return a.items.length - others.length;
}

/** As the comparison operators order two values; null when they cannot be compared. */
export function compare(a: Datum, b: Datum): number | null {
  if (a === null || b === null) return null;
  if ((typeof a === "string" && typeof b === "string") || (isLong(a) && isLong(b)))
    return order<typeof a | typeof b>(a, b);
  if (a instanceof List && b instanceof List) {
    const type = widerType(typeOf(a), typeOf(b));
    return compareAlike(cast(a, type), cast(b, type));
  }
  const x = asDouble(a);
  const y = asDouble(b);
  return x === null || y === null ? null : compareDoubles(x, y);
}

/** The operator `==`, for which 0.0 equals -0.0 and NaN equals nothing. */
export function equal(a: Datum, b: Datum): boolean | null {
  if (a === null || b === null) return null;
  if ((typeof a === "string" && typeof b === "string") || (isLong(a) && isLong(b))) return a === b;
  if (a instanceof List && b instanceof List) return compare(a, b) === 0;
  const x = asDouble(a);
  const y = asDouble(b);
  return x === null || y === null ? null : x === y;
}

/** The value of `type` that equals `datum`; nothing where a cast would change it, as from 1.5 to a LONG. */
export function castExactly(datum: Datum, type: Type): Datum | undefined {
  if (datum === null || typeOf(datum) === type) return datum;
  if (type === JSON_TYPE) return cast(datum, type);
  if (datum instanceof Json && isObject(datum.value)) return undefined;
  const element = elementOf(type);
  if (datum instanceof List) {
    if (!element) return datum.items.length === 1 ? castExactly(datum.items[0], type) : undefined;
    const items = datum.items.map((item) => castExactly(item, element));
    return items.includes(undefined) ? undefined : new List(element, items as Datum[]);
  }
  const result = cast(datum, type);
  return result === null || (type === "LONG" && asDouble(result) !== asDouble(datum)) ? undefined : result;
}

/** Up to this many comparisons, searching costs less than sorting. */
const MOST_COMPARISONS = 1 << 16;

/** `listHas` for `count` values. For long lists it sorts once and then searches, to avoid quadratic time. */
export function listSearcher(list: List, count: number): (datum: Datum) => boolean {
  if (count < 32 || count * list.items.length <= MOST_COMPARISONS) return (datum) => listHas(list, datum);
  const sorted = list.items.toSorted(compareAlike);
  return (datum) => {
    const wanted = castExactly(datum, list.element);
    for (let low = 0, high = sorted.length; wanted !== undefined && low < high; ) {
      const middle = (low + high) >>> 1;
      const sign = compareAlike(sorted[middle], wanted);
      if (sign === 0) return true;
      if (sign < 0) low = middle + 1;
      else high = middle;
    }
    return false;
  };
}

export function listHas(list: List, datum: Datum): boolean {
  const wanted = castExactly(datum, list.element);
  return wanted !== undefined && list.items.some((item) => compareAlike(item, wanted) === 0);
}
