import type { Limits } from "../../../src/lib/limits.ts";
import { ORDER_TESTS } from "../../../src/lib/orderings/order.ts";
import { concatenate } from "../../../src/lib/values/weight.ts";
import { type Builtin, type Builtins, binary, builtin, unary } from "./builtin.ts";
import { asDouble, describe, isTrue } from "./coerce.ts";
import { compare, equal } from "./compare.ts";
import { bit, type Datum, Double, isLong, type Long } from "./datum.ts";
import { fail } from "./errors.ts";
import { addLongs, divideLongs, multiplyLongs, raiseLong, remainderOfLongs, subtractLongs } from "./long.ts";

function refuseTexts(a: string, b: string): never {
  fail(`both sides are text (${describe(a)} and ${describe(b)}); cast one, as in cast(x, 'DOUBLE')`);
}

function arithmetic(
  onLongs: (a: Long, b: Long) => Long,
  onDoubles: (a: number, b: number) => number,
  onTexts: (a: string, b: string, limits: Readonly<Limits>) => Datum = refuseTexts,
): Builtin {
  return binary((a, b, scope) => {
    if (isLong(a) && isLong(b)) return onLongs(a, b);
    if (typeof a === "string" && typeof b === "string") return onTexts(a, b, scope.origin.limits);
    const x = asDouble(a);
    const y = asDouble(b);
    return x === null || y === null ? null : new Double(onDoubles(x, y));
  });
}

const ordering = (holds: (sign: number) => boolean) =>
  binary((a, b) => {
    const sign = compare(a, b);
    return sign === null ? null : bit(holds(sign));
  });

const equality = (wanted: boolean) =>
  binary((a, b) => {
    const same = equal(a, b);
    return same === null ? null : bit(same === wanted);
  });

/** Three-valued: one side that is `decisive` settles the result, even beside a null. */
const logic = (decisive: boolean) =>
  builtin(2, 2, ([{ evaluate: left }, { evaluate: right }]) => (scope) => {
    const a = left(scope);
    if (a !== null && isTrue(a) === decisive) return bit(decisive);
    const b = right(scope);
    if (b !== null && isTrue(b) === decisive) return bit(decisive);
    return a === null || b === null ? null : bit(!decisive);
  });

export const BINARY_OPERATORS: Builtins = {
  "+": arithmetic(addLongs, (a, b) => a + b, concatenate),
  "-": arithmetic(subtractLongs, (a, b) => a - b),
  "*": arithmetic(multiplyLongs, (a, b) => a * b),
  "/": arithmetic(divideLongs, (a, b) => a / b),
  "%": arithmetic(remainderOfLongs, (a, b) => a % b),
  "^": arithmetic(raiseLong, Math.pow),
  ...Object.fromEntries(Object.entries(ORDER_TESTS).map(([symbol, holds]) => [symbol, ordering(holds)])),
  "==": equality(true),
  "!=": equality(false),
  "&&": logic(false),
  "||": logic(true),
};

export const UNARY_OPERATORS: Builtins = {
  "!": unary((x) => (x === null ? null : bit(!isTrue(x)))),
  "-": unary((x) => {
    if (x === null) return null;
    if (x instanceof Double) return new Double(-x.value);
    return isLong(x) ? subtractLongs(0, x) : fail(`only a number can be negated, not ${describe(x)}`);
  }),
};
