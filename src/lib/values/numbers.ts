import { codeAt } from "../char-codes.ts";
import { Float, HugeInteger, type Value } from "./value.ts";

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
/** Converting between digits and a `bigint` takes more than linear time. Up to this length that is negligible. */
const MOST_BIGINT_DIGITS = 4300;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;

/** Python's `repr` of a finite float: `5.0`, `1e-07`, `1e+16`. */
export function floatText(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e-4 && size < 1e16) return Number.isInteger(value) ? `${value}.0` : `${value}`;
  if (size === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  return value.toExponential().replace(/e([+-])(\d)$/, (_, sign, digit) => `e${sign}0${digit}`);
}

/** A finite result of floating-point work, which stays a float when it happens to be whole. */
export function float(value: number): number | Float {
  return Number.isInteger(value) ? new Float(value, floatText(value)) : value;
}

/** An exact integer: a `number` where that is safe. */
export function integer(value: bigint): number | bigint {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

/** The value of a JSON number, keeping a spelling that we would not write ourselves. */
export function numberFromJson(text: string): number | bigint | Float {
  const value = Number(text);
  if (INTEGER.test(text)) return Number.isSafeInteger(value) ? value || 0 : longInteger(text);
  return !Number.isInteger(value) && Number.isFinite(value) && floatText(value) === text
    ? value
    : new Float(value, text);
}

function longInteger(text: string): bigint | HugeInteger {
  return hugeInteger(text) ?? BigInt(text);
}

/** The value as a `HugeInteger`, if it is one or is text that reads as one. */
export function hugeInteger(value: Value | undefined): HugeInteger | undefined {
  if (typeof value !== "string") return value instanceof HugeInteger ? value : undefined;
  if (value.length <= MOST_BIGINT_DIGITS) return undefined;
  const text = value.trim();
  const digits = INTEGER.test(text) ? text.replace(/^[+-]?0*/, "") : "";
  if (digits.length <= MOST_BIGINT_DIGITS) return undefined;
  return text[0] === "-" ? new HugeInteger(-Infinity, `-${digits}`) : new HugeInteger(Infinity, digits);
}

/** Orders two values that read as numbers, exactly: below, at or above zero. Nothing if either does not. */
export function compareNumbers(left: Value | undefined, right: Value | undefined): number | undefined {
  const [x, y] = [readNumber(left), readNumber(right)];
  if (x === undefined || y === undefined) return undefined;
  if (Number.isFinite(Number(x)) || Number(x) !== Number(y)) return x < y ? -1 : x > y ? 1 : 0;
  // Both lie beyond the doubles, on one side.
  const [a, b] = [hugeInteger(left)?.text ?? `${x}`, hugeInteger(right)?.text ?? `${y}`];
  if (!INTEGER.test(a) || !INTEGER.test(b)) return Math.sign(Number(x)) * (+INTEGER.test(b) - +INTEGER.test(a)) || 0;
  return Math.sign(Number(x)) * (a.length - b.length || (a < b ? -1 : a > b ? 1 : 0)) || 0;
}

/**
 * A number, or text that reads as one, exactly; but a `HugeInteger`, or its text, is infinite.
 * Booleans, `NaN` and `Infinity` do not read as numbers.
 */
export function readNumber(value: Value | undefined): number | bigint | undefined {
  if (typeof value === "number" || typeof value === "bigint") return value;
  if (value instanceof Float) return value.value;
  if (typeof value !== "string") return undefined;
  const short = readShortDecimal(value);
  if (short !== undefined) return short;
  const text = value.trim();
  if (!DECIMAL.test(text)) return undefined;
  const number = Number(text);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  if (INTEGER.test(text)) return hugeInteger(text) ? number : BigInt(text);
  return Number.isFinite(number) ? number : undefined;
}

/**
 * Reads `-12.5` and the like. Up to 15 digits and a power of ten are exact doubles, so one division rounds correctly.
 */
function readShortDecimal(text: string): number | undefined {
  const { length } = text;
  if (length === 0 || length > 15) return undefined;
  const start = codeAt(text, 0) === MINUS ? 1 : 0;
  let digits = 0;
  let scale = 0;
  for (let at = start; at < length; at++) {
    const code = codeAt(text, at);
    if (code >= ZERO && code <= ZERO + 9) {
      digits = digits * 10 + (code - ZERO);
      scale *= 10;
    } else if (code === POINT && scale === 0 && at > start) scale = 1;
    else return undefined;
  }
  if (start === length) return undefined;
  const size = scale === 0 ? digits : digits / scale;
  return start === 0 ? size : -size;
}

export function isNumber(value: Value | undefined): value is number | bigint | Float {
  return typeof value === "number" || typeof value === "bigint" || value instanceof Float;
}
