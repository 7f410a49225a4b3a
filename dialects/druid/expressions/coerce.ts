import { float } from "../../../src/lib/values/numbers.ts";
import { preview } from "../../../src/lib/values/text.ts";
import { Float, isObject, type Value } from "../../../src/lib/values/value.ts";
import {
  bit,
  type Datum,
  Double,
  elementOf,
  isLong,
  JSON_TYPE,
  Json,
  List,
  type Long,
  type Type,
  typeOf,
  widerType,
} from "./datum.ts";
import { fail } from "./errors.ts";
import { doubleText, javaText, readDouble } from "./java-text.ts";
import { fitsLong, readLong, truncate } from "./long.ts";

/** A column's value as an expression sees it. */
export function fromValue(value: Value | undefined): Datum {
  if (typeof value === "string") return value;
  if (typeof value === "number") return Number.isInteger(value) ? value : new Double(value);
  if (value === undefined || value === null) return null;
  if (typeof value === "boolean") return bit(value);
  if (typeof value === "bigint") return fitsLong(value) ? value : new Double(Number(value));
  if (value instanceof Float) return new Double(value.value);
  if (!Array.isArray(value)) return new Json(value);
  if (value.some(isObject)) return new List(JSON_TYPE, value.map(asJson));
  const hasText = value.some((item) => typeof item === "string");
  return listOf(value.map((item) => (hasText && typeof item === "boolean" ? `${item}` : fromValue(item))));
}

export const asJson = (value: Value | undefined): Datum =>
  value === undefined || value === null ? null : new Json(value);

/** JSON has no NaN or Infinity: they go to `onNonFinite`, whose result takes their place. */
export function toValue(datum: Datum, onNonFinite: (value: number) => Value = doubleText): Value {
  if (typeof datum !== "object" || datum === null) return datum;
  if (datum instanceof Double) return Number.isFinite(datum.value) ? float(datum.value) : onNonFinite(datum.value);
  return datum instanceof List ? datum.items.map((item) => toValue(item, onNonFinite)) : datum.value;
}

/** An array of the narrowest type that holds all the items. */
export function listOf(items: readonly Datum[]): List {
  let type: Type | undefined;
  let mixed = false;
  for (const item of items) {
    if (item === null) continue;
    const own = typeOf(item);
    mixed ||= type !== undefined && own !== type;
    type = type === undefined ? own : widerType(type, own);
  }
  const element = type ?? "STRING";
  return new List(element, mixed ? items.map((item) => cast(item, element)) : items);
}

export function asText(datum: Datum): string | null {
  if (typeof datum === "string" || datum === null) return datum;
  return datum instanceof List && datum.items.length === 1 ? asText(datum.items[0]) : itemText(datum);
}

/** The text of an item inside an array, where null is spelled out. */
export function itemText(datum: Datum): string {
  if (datum instanceof Double) return doubleText(datum.value);
  if (datum instanceof List) return `[${datum.items.map(itemText).join(", ")}]`;
  return datum instanceof Json ? javaText(datum.value) : `${datum}`;
}

/** The number that a value reads as, if any. */
export function asNumber(datum: Datum): Long | Double | null {
  if (typeof datum === "string") return numberInText(datum);
  if (datum instanceof List) return datum.items.length === 1 ? asNumber(datum.items[0]) : null;
  if (!(datum instanceof Json)) return datum;
  return Array.isArray(datum.value) || isObject(datum.value) ? null : asNumber(fromValue(datum.value));
}

function numberInText(text: string): Long | Double | null {
  const long = readLong(text);
  if (long !== undefined) return long;
  const double = readDouble(text);
  if (double !== undefined) return new Double(double);
  return /^(?:true|false)$/i.test(text) ? new Double(text.length === 4 ? 1 : 0) : null;
}

export function asDouble(datum: Datum): number | null {
  if (typeof datum === "number") return datum;
  const number = asNumber(datum);
  if (number === null) return null;
  return number instanceof Double ? number.value : Number(number);
}

export function asLong(datum: Datum): Long | null {
  if (typeof datum === "number") return datum;
  const number = asNumber(datum);
  return number instanceof Double ? truncate(number.value) : number;
}

/** A position or a count. What does not read as a number counts as zero. */
export const asIndex = (datum: Datum): number => Number(asLong(datum) ?? 0);

export function isTrue(datum: Datum): boolean {
  if (isLong(datum)) return datum > 0;
  if (datum === null) return false;
  if (typeof datum === "string") return datum.length === 4 && datum.toLowerCase() === "true";
  if (datum instanceof Double) return datum.value > 0;
  if (datum instanceof List) return datum.items.length === 1 && isTrue(datum.items[0]);
  return !Array.isArray(datum.value) && !isObject(datum.value) && isTrue(fromValue(datum.value));
}

/** A scalar counts as an array of one item. Null and JSON objects are not arrays. */
export function asList(datum: Datum): List | null {
  if (datum === null || datum instanceof List) return datum;
  if (!(datum instanceof Json)) return new List(typeOf(datum), [datum]);
  return isObject(datum.value) ? null : asList(fromValue(datum.value));
}

export function cast(datum: Datum, type: Type): Datum {
  if (datum === null || typeOf(datum) === type) return datum;
  if (type === JSON_TYPE) return asJson(toValue(datum));
  if (datum instanceof Json) {
    if (isObject(datum.value)) fail(`${describe(datum)} cannot be cast to ${type}`);
    return cast(fromValue(datum.value), type);
  }
  const element = elementOf(type);
  if (element) {
    const items = datum instanceof List ? datum.items : [datum];
    return new List(
      element,
      items.map((item) => cast(item, element)),
    );
  }
  if (datum instanceof List && datum.items.length !== 1) fail(`${describe(datum)} cannot be cast to ${type}`);
  if (type === "STRING") return asText(datum);
  if (type === "LONG") return asLong(datum);
  const double = asDouble(datum);
  return double === null ? null : new Double(double);
}

/** A value and its type, for a message: `the STRING "foo"`. */
export function describe(datum: Datum): string {
  return datum === null ? "null" : `the ${typeOf(datum)} ${preview(toValue(datum), 40)}`;
}
