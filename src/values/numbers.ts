import { Float, type Value } from "./value.ts";

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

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
  if (INTEGER.test(text)) return Number.isSafeInteger(value) ? value || 0 : BigInt(text);
  return !Number.isInteger(value) && Number.isFinite(value) && floatText(value) === text
    ? value
    : new Float(value, text);
}

/** A number, or text that reads as one, exactly. Booleans, `NaN` and `Infinity` do not read as numbers. */
export function readNumber(value: Value | undefined): number | bigint | undefined {
  if (typeof value === "number" || typeof value === "bigint") return value;
  if (value instanceof Float) return value.value;
  if (typeof value !== "string") return undefined;
  const text = value.trim();
  if (!DECIMAL.test(text)) return undefined;
  const number = Number(text);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  if (INTEGER.test(text)) return BigInt(text);
  return Number.isFinite(number) ? number : undefined;
}

export function isNumber(value: Value | undefined): value is number | bigint | Float {
  return typeof value === "number" || typeof value === "bigint" || value instanceof Float;
}
