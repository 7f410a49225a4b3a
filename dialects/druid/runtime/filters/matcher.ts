import type { Value } from "../../../../src/lib/values/value.ts";
import type { Scope } from "../../expressions/builtin.ts";
import type { Environment } from "../../expressions/compile.ts";
import type { SpatialDimension } from "../spatial.ts";
import type { Spec } from "../spec.ts";

/** Null is "unknown": a test of a null value. `not` leaves it unknown, and only true keeps a row. */
export type Truth = boolean | null;

export type Matcher = (scope: Scope) => Truth;

export interface FilterContext extends Environment {
  spatialDimensions?: readonly SpatialDimension[];
  /** Whether JavaScript may run. Converting a spec only checks its syntax. */
  trusted?: boolean;
}

export type FilterBuilders = Record<string, (filter: Spec, context: FilterContext) => Matcher>;

/** Three-valued `or` when `decisive` is true, and `and` when it is false. */
export function combineTruths<Item>(decisive: boolean, items: readonly Item[], test: (item: Item) => Truth): Truth {
  let result: Truth = !decisive;
  for (const item of items) {
    const truth = test(item);
    if (truth === decisive) return decisive;
    if (truth === null) result = null;
  }
  return result;
}

/** Tests a column. A list matches when any item does, and an empty one counts as null. */
export function matchColumn(name: Spec, context: FilterContext, test: (item: Value, scope: Scope) => Truth): Matcher {
  const column = context.reads(name.text());
  return (scope) => {
    const value = scope.get(column) ?? null;
    if (!Array.isArray(value)) return test(value, scope);
    return value.length === 0 ? test(null, scope) : combineTruths(true, value, (item) => test(item, scope));
  };
}

/** Whether a value lies between two bounds, given how it compares with each. A missing bound is no limit. */
export function between<Bound>(
  lower: Bound | undefined,
  lowerOpen: boolean,
  upper: Bound | undefined,
  upperOpen: boolean,
): (compareWith: (bound: Bound) => number | null) => boolean {
  const beyond = (sign: number | null, side: number, open: boolean) =>
    sign !== null && (sign * side > 0 || (sign === 0 && !open));
  return (compareWith) =>
    (lower === undefined || beyond(compareWith(lower), 1, lowerOpen)) &&
    (upper === undefined || beyond(compareWith(upper), -1, upperOpen));
}
