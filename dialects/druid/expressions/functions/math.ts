import { order } from "../../../../src/lib/orderings/order.ts";
import { type Builtins, binary, builtin, constant, unary, variadic } from "../builtin.ts";
import { asDouble, asNumber, describe } from "../coerce.ts";
import { type Datum, Double, isLong, isNumeric, type Long } from "../datum.ts";
import { fail } from "../errors.ts";
import { copySign, exponentOf, ieeeRemainder, nextAfter, rint, scalb, ulp } from "../ieee.ts";
import { scaleHalfUp, shiftHalfUp } from "../java-text.ts";
import { divideLongs, subtractLongs, truncate, wrap } from "../long.ts";

/** Text gives null here, even text that reads as a number. */
export const ofNumber = (compute: (x: number) => Datum) =>
  unary((x) => (isNumeric(x) ? compute(asDouble(x) as number) : null));

const ofDouble = (compute: (x: number) => number) => ofNumber((x) => new Double(compute(x)));

/** One side may be text that reads as a number. */
function ofNumbers(onDoubles: (x: number, y: number) => Datum, onLongs?: (x: Long, y: Long) => Datum) {
  return binary((a, b) => {
    if (onLongs && isLong(a) && isLong(b)) return onLongs(a, b);
    if (typeof a === "string" && typeof b === "string") return null;
    const x = asDouble(a);
    const y = asDouble(b);
    return x === null || y === null ? null : onDoubles(x, y);
  });
}

const ofDoubles = (compute: (x: number, y: number) => number, onLongs?: (x: Long, y: Long) => Datum) =>
  ofNumbers((x, y) => new Double(compute(x, y)), onLongs);

/** No double has a digit further than this from its point. */
const FURTHEST_PLACE = 400;

function roundDouble(value: number, places: number): number {
  if (Number.isNaN(value)) return 0;
  if (!Number.isFinite(value)) return roundDouble(Math.sign(value) * Number.MAX_VALUE, places);
  const unit = 10 ** places;
  const scaled = value * unit;
  // Away from a tie, binary arithmetic gives the same answer as decimal, and far sooner.
  const clear = places >= 0 && places < 16 && Math.abs(scaled) < 1e11 && Math.abs(Math.abs(scaled % 1) - 0.5) > 1e-3;
  if (clear) return Math.round(scaled) / unit + 0;
  return Math.sign(value) * Number(`${scaleHalfUp(value, places)}e${-places}`) + 0;
}

function roundLong(value: Long, places: number): Long {
  if (places >= 0) return value;
  const sign = value < 0 ? -1n : 1n;
  return wrap(sign * shiftHalfUp(shiftHalfUp(sign * BigInt(value), places), -places));
}

/** Checks the value that `round` and the human-readable formats take. Null when it does not read as a number. */
export function strictNumber(x: Datum): Long | Double | null {
  if (isNumeric(x)) return x;
  return asNumber(x) === null ? null : fail(`takes a number, not ${describe(x)}; cast it first`);
}

const SAME_IN_JAVASCRIPT = "acos asin atan cbrt ceil cos cosh exp expm1 floor log log10 log1p sin sinh sqrt tan tanh";

export const MATH_FUNCTIONS: Builtins = {
  ...Object.fromEntries(SAME_IN_JAVASCRIPT.split(" ").map((name) => [name, ofDouble(Math[name as "sin"])])),
  abs: unary((x) => {
    if (isLong(x)) return x < 0 ? subtractLongs(0, x) : x;
    return x instanceof Double ? new Double(Math.abs(x.value)) : null;
  }),
  cot: ofDouble((x) => Math.cos(x) / Math.sin(x)),
  getExponent: ofNumber(exponentOf),
  nextUp: ofDouble((x) => nextAfter(x, Infinity)),
  rint: ofDouble(rint),
  signum: ofDouble(Math.sign),
  toDegrees: ofDouble((x) => x * (180 / Math.PI)),
  toRadians: ofDouble((x) => x * (Math.PI / 180)),
  ulp: ofDouble(ulp),
  atan2: ofDoubles(Math.atan2),
  copySign: ofDoubles(copySign),
  hypot: ofDoubles(Math.hypot),
  nextAfter: ofDoubles(nextAfter),
  pow: ofDoubles(Math.pow),
  remainder: ofDoubles(ieeeRemainder),
  scalb: ofDoubles(scalb),
  max: ofDoubles(Math.max, (x, y) => (order(x, y) > 0 ? x : y)),
  min: ofDoubles(Math.min, (x, y) => (order(x, y) < 0 ? x : y)),
  div: ofNumbers((x, y) => truncate(x / y), divideLongs),
  safe_divide: ofNumbers(
    (x, y) => {
      if (Number.isNaN(y)) return x === 0 ? new Double(0) : null;
      return y === 0 ? null : new Double(x / y);
    },
    (x, y) => (y === 0 ? null : divideLongs(x, y)),
  ),
  pi: variadic(0, 0, () => new Double(Math.PI)),
  round: builtin(1, 2, ([subject, precision = constant(0)]) => (scope) => {
    const number = strictNumber(subject.evaluate(scope));
    if (number === null) return null;
    const digits = precision.evaluate(scope);
    if (!isLong(digits)) fail(`the number of digits must be a LONG, not ${describe(digits)}`);
    const places = Math.max(-FURTHEST_PLACE, Math.min(FURTHEST_PLACE, Number(digits)));
    return number instanceof Double ? new Double(roundDouble(number.value, places)) : roundLong(number, places);
  }),
};
