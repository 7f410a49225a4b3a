import { integer } from "../../../src/lib/values/numbers.ts";
import type { Long } from "./datum.ts";
import { fail } from "./errors.ts";

const MAX_LONG = 2n ** 63n - 1n;
const MIN_LONG = -(2n ** 63n);

export const fitsLong = (value: bigint): boolean => value >= MIN_LONG && value <= MAX_LONG;

/** Overflow wraps around, as in Java. */
export const wrap = (value: bigint): Long => integer(BigInt.asIntN(64, value));

// In these, `+ 0` turns -0 into 0.

export function addLongs(a: Long, b: Long): Long {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a + b)) return a + b;
  return wrap(BigInt(a) + BigInt(b));
}

export function subtractLongs(a: Long, b: Long): Long {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a - b)) return a - b;
  return wrap(BigInt(a) - BigInt(b));
}

export function multiplyLongs(a: Long, b: Long): Long {
  if (typeof a === "number" && typeof b === "number" && Number.isSafeInteger(a * b)) return a * b + 0;
  return wrap(BigInt(a) * BigInt(b));
}

export function divideLongs(a: Long, b: Long): Long {
  checkDivisor(b);
  return typeof a === "number" && typeof b === "number" ? Math.trunc(a / b) + 0 : wrap(BigInt(a) / BigInt(b));
}

export function remainderOfLongs(a: Long, b: Long): Long {
  checkDivisor(b);
  return typeof a === "number" && typeof b === "number" ? (a % b) + 0 : wrap(BigInt(a) % BigInt(b));
}

function checkDivisor(divisor: Long): void {
  if (divisor === 0) fail("a LONG cannot be divided by zero; safe_divide() gives null instead");
}

export function raiseLong(base: Long, exponent: Long): Long {
  if (exponent < 0 || exponent >= 2 ** 31) fail(`a LONG cannot be raised to the power ${exponent}; use pow()`);
  let result: Long = 1;
  let square = base;
  for (let left = Number(exponent); left > 0; left >>= 1) {
    if (left & 1) result = multiplyLongs(result, square);
    if (left > 1) square = multiplyLongs(square, square);
  }
  return result;
}

/** Java's `(long)`: drops the fraction, stops at the ends of the range, and makes NaN zero. */
export function truncate(value: number): Long {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return Math.trunc(value) + 0;
  if (Number.isNaN(value)) return 0;
  if (Math.abs(value) >= 2 ** 63) return value > 0 ? MAX_LONG : MIN_LONG;
  return BigInt(value);
}

/** Decimal digits with an optional sign, if they fit in 64 bits. */
export function readLong(text: string): Long | undefined {
  if (!/^[+-]?\d+$/.test(text)) return undefined;
  if (text.length < 16) return Number(text) + 0;
  if (Math.abs(Number(text)) > 2 ** 63) return undefined;
  const value = BigInt(text);
  return fitsLong(value) ? integer(value) : undefined;
}
