import { Float, HugeInteger, isObject, type Value } from "../../../src/lib/values/value.ts";

/** Java's `Double.toString`: `5.0`, `1.0E7`, `1.0E-4`. */
export function doubleText(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 1e7) return Number.isInteger(value) ? `${value}.0` : `${value}`;
  if (size === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  if (!Number.isFinite(value)) return `${value}`;
  const [digits, exponent] = value.toExponential(size === Number.MIN_VALUE ? 1 : undefined).split("e");
  return `${digits.includes(".") ? digits : `${digits}.0`}E${Number(exponent)}`;
}

/** A column's value as Java prints it, which is the text that Druid stores and filters on: `true`, `[a, b]`, `{a=1}`. */
export function javaText(value: Value): string {
  if (typeof value === "string") return value;
  if (typeof value === "number") return Number.isInteger(value) ? `${value}` : doubleText(value);
  if (value instanceof Float) return value instanceof HugeInteger ? value.text : doubleText(value.value);
  if (Array.isArray(value)) return `[${value.map(javaText).join(", ")}]`;
  if (!isObject(value)) return `${value}`;
  const members = Object.entries(value).map(([key, member]) => `${key}=${javaText(member)}`);
  return `{${members.join(", ")}}`;
}

const DOUBLE = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[fFdD]?$|^[+-]?(?:NaN|Infinity)$/;

/** The decimal spellings that Java reads as a double. Spaces around the number are not allowed. */
export function readDouble(text: string): number | undefined {
  const match = DOUBLE.exec(text);
  return match ? Number(match[1] ?? text) : undefined;
}

/** `|value| × 10^places`, rounded half up from the shortest decimal spelling, so that 1.005 rounds to 1.01. */
export function scaleHalfUp(value: number, places: number): bigint {
  const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
  const digits = mantissa.replace(".", "");
  return shiftHalfUp(BigInt(digits), Number(exponent) - digits.length + 1 + places);
}

/** `digits × 10^shift`, rounded half up, for digits that are not negative. */
export function shiftHalfUp(digits: bigint, shift: number): bigint {
  if (shift >= 0) return digits * 10n ** BigInt(shift);
  const unit = 10n ** BigInt(-shift);
  return (digits + unit / 2n) / unit;
}

/** Java's `%.Nf` of a finite number's size, without its sign. */
export function fixedText(value: number, places: number): string {
  const digits = `${scaleHalfUp(value, places)}`.padStart(places + 1, "0");
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}
