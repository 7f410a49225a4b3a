import { order } from "../../../src/lib/orderings/order.ts";
import { readDecimal } from "../../../src/lib/orderings/text.ts";
import { float, isNumber, readNumber } from "../../../src/lib/values/numbers.ts";
import { isObject, type Value } from "../../../src/lib/values/value.ts";
import { cast, fromValue, toValue } from "../expressions/coerce.ts";
import type { Type } from "../expressions/datum.ts";
import { ExpressionError } from "../expressions/errors.ts";
import { javaText, readDouble } from "../expressions/java-text.ts";
import { readLong, truncate } from "../expressions/long.ts";

/** Converts a value to what a dimension of one type stores. Gives `undefined` if it does not fit. */
export type DimensionCoercer = (value: NonNullable<Value>) => Value | undefined;

export type MultiValueHandling = "SORTED_ARRAY" | "SORTED_SET" | "ARRAY";

export const isNested = (value: Value): boolean =>
  isObject(value) || (Array.isArray(value) && value.some((item) => isObject(item) || Array.isArray(item)));

export function storeString(handling: MultiValueHandling = "SORTED_ARRAY"): DimensionCoercer {
  return (value) => {
    if (!Array.isArray(value)) return javaText(value);
    const all = value.map((item) => (item === null ? null : javaText(item)));
    const texts = handling === "SORTED_SET" ? [...new Set(all)] : all;
    if (handling !== "ARRAY")
      texts.sort((a, b) => (a === null || b === null ? +(b === null) - +(a === null) : order(a, b)));
    return texts.length > 1 ? texts : (texts[0] ?? null);
  };
}

/** A number loses its fraction, but text must spell a whole number, as `12.0` and `1e3` do. */
export const storeLong: DimensionCoercer = (value) => {
  if (typeof value === "boolean") return +value;
  if (isNumber(value)) return readLong(javaText(value)) ?? truncate(Number(readNumber(value)));
  if (typeof value !== "string") return undefined;
  const decimal = readLong(value) ?? readDecimal(value);
  if (typeof decimal !== "object") return decimal;
  const { sign, digits, exponent } = decimal;
  if (digits.length > exponent || exponent > 19) return undefined;
  return readLong(`${sign < 0 ? "-" : ""}0${digits.padEnd(exponent, "0")}`);
};

const storingReal =
  (narrow: (number: number) => number): DimensionCoercer =>
  (value) => {
    if (typeof value === "object" && !isNumber(value)) return undefined;
    const number = narrow(Number(typeof value === "string" ? readDouble(value) : (readNumber(value) ?? value)));
    return Number.isFinite(number) ? float(number) : undefined;
  };

export const storeDouble = storingReal((number) => number);

/** The shortest decimal that gives the same 32-bit float. */
export const storeFloat = storingReal((number) => {
  const single = Math.fround(number);
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(single.toPrecision(digits));
    if (Math.fround(short) === single) return short;
  }
  return single;
});

/** Keeps each value's own type, as far as Druid has it: booleans become 1 and 0, and an array's items share a type. */
export function storeAuto(type?: Type): DimensionCoercer {
  return (value) => {
    if (!type && (isNested(value) || (typeof value !== "boolean" && !Array.isArray(value)))) return value;
    try {
      const datum = type ? cast(fromValue(value), type) : fromValue(value);
      return datum === null ? undefined : toValue(datum, () => null);
    } catch (error) {
      if (error instanceof ExpressionError) return undefined;
      throw error;
    }
  };
}
