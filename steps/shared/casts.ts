import { float, hugeInteger, integer, isNumber, readNumber } from "../../src/lib/values/numbers.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { Float, HugeInteger, type Value } from "../../src/lib/values/value.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";

export const CAST_TYPES = ["int", "float", "bool", "string"] as const;
export type CastType = (typeof CAST_TYPES)[number];
export type DecimalMark = "." | ",";

/** Gives `undefined` for a value that does not fit. */
export type Cast = (value: NonNullable<Value>) => Value | undefined;

const BOOLEANS = new Map<string, boolean>([
  ...["true", "t", "yes", "y", "on", "1"].map((word) => [word, true] as const),
  ...["false", "f", "no", "n", "off", "0"].map((word) => [word, false] as const),
]);

/** Groups must be of three digits, so that `1.5` is not read as 15 where the comma is the decimal mark. */
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}([,'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’ \u00a0\u202f])\d{3}(?:\1\d{3})*(?:,\d*)?$/,
};
const DECIMAL_PARTS = /^([+-]?\d*)\.?(\d*)(?:e([+-]?\d+))?$/i;

export function castTo(type: CastType, decimal: DecimalMark | undefined): Cast {
  if (type === "string") return (value) => (value === "" ? null : textOf(value));
  const convert = { int: toInteger, float: toFloat, bool: toBoolean }[type];
  return (value) => {
    if (typeof value !== "string") return convert(value);
    const text = value.trim();
    if (text === "") return null;
    const plain = decimal === undefined || type === "bool" ? text : plainNumeral(text, decimal);
    return plain === undefined ? undefined : convert(plain);
  };
}

/** Whether `result`, the float that was cast from `value`, cannot give back its digits. 0.10000000000000001 is a float's own. */
export function losesDigits(value: NonNullable<Value>, result: Value): boolean {
  if (typeof value !== "bigint" && (typeof value !== "string" || value.length < 16)) return false;
  const digits = significantDigits(`${value}`);
  const number = Number(readNumber(result));
  if (digits.length <= 16 && Math.abs(number) < 2 ** 53) return false;
  return digits !== significantDigits(number.toPrecision(Math.min(digits.length, 100)));
}

/** Digits with a leading zero, as in a postcode, or a phone number with its plus. */
export function looksLikeCode(value: Value): boolean {
  return typeof value === "string" && value.charCodeAt(0) <= 0x30 && /^\s*(?:0\d+|\+\d{7,})\s*$/.test(value);
}

export function significantDigits(numeral: string): string {
  const digits = numeral.replace(/e.*|\D/gi, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end).replace(/^0+/, "");
}

export function kernelCast(type: CastType, decimal: DecimalMark | undefined): kernel.KernelConversion | undefined {
  if (type === "string") return kernel.toText;
  if (type !== "bool") return decimal === "," ? undefined : { int: kernel.toInteger, float: kernel.toFloat }[type];
  const spellings = [...BOOLEANS].flatMap(([word, value]) =>
    [word, word.toUpperCase(), word[0].toUpperCase() + word.slice(1)].map((text) => [text, value] as const),
  );
  return kernel.lookUp([["", null], ...spellings], "decline");
}

/** The numeral without grouping, and with a point. */
function plainNumeral(text: string, decimal: DecimalMark): string | undefined {
  const separator = GROUPED[decimal].exec(text)?.[1];
  const ungrouped = separator === undefined ? text : text.replaceAll(separator, "");
  if (decimal === ".") return ungrouped;
  return ungrouped.includes(".") ? undefined : ungrouped.replace(",", ".");
}

function toInteger(value: NonNullable<Value>): Value | undefined {
  if (typeof value === "boolean") return Number(value);
  const number = readNumber(value);
  if (typeof number !== "number") return number;
  if (!Number.isInteger(number)) return hugeInteger(value);
  const text = value instanceof Float ? value.text : `${value}`;
  if (text.length <= 15 && number !== 0 && Number.isSafeInteger(number)) return number;
  // The double may have lost digits, or a tiny fraction, so the text decides.
  const [, whole, fraction, exponent = "0"] = DECIMAL_PARTS.exec(text) ?? [];
  if (number === 0) return /[1-9]/.test(whole + fraction) ? undefined : 0;
  const shift = Number(exponent) - fraction.length;
  const digits = whole + fraction;
  if (shift >= 0) return integer(BigInt(digits + "0".repeat(shift)));
  return /[1-9]/.test(digits.slice(shift)) ? undefined : integer(BigInt(digits.slice(0, shift)));
}

function toFloat(value: NonNullable<Value>): Value | undefined {
  if (value instanceof Float) return value instanceof HugeInteger ? undefined : value;
  const number = Number(typeof value === "boolean" ? value : readNumber(value));
  return Number.isFinite(number) ? float(number) : undefined;
}

function toBoolean(value: NonNullable<Value>): Value | undefined {
  if (typeof value === "boolean") return value;
  if (typeof value === "string") return BOOLEANS.get(value.toLowerCase());
  return isNumber(value) ? BOOLEANS.get(`${readNumber(value)}`) : undefined;
}
