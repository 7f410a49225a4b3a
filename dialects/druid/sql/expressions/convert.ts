// Casts, whether they are written or a function's parameter implies them. One that fails gives null.
import { jsonText } from "../../../../src/lib/values/json-text.ts";
import { Float, isObject, type Value } from "../../../../src/lib/values/value.ts";
import { asDouble, asLong, asNumber, asText, fromValue, toValue } from "../../expressions/coerce.ts";
import { type Datum, Double, Json, List, type Long } from "../../expressions/datum.ts";
import { doubleText } from "../../expressions/java-text.ts";
import { fitsLong } from "../../expressions/long.ts";
import { FURTHEST_MILLIS, readTime } from "../../expressions/time-arguments.ts";
import { arrayIn, intact, isTime, mapped, type Operand, truth } from "./operand.ts";
import { DAY } from "./time-units.ts";
import type { ScalarTypeName, TypeName } from "./tree.ts";

export const isWide = (datum: Datum): datum is bigint => typeof datum === "bigint" && !fitsLong(datum);

/** An integer stays exact beyond 64 bits, in text too. */
export function numberOf(datum: Datum): Long | Double | null {
  if (typeof datum === "number" || typeof datum === "bigint") return datum;
  if (typeof datum !== "string") return asNumber(datum);
  const text = datum.trim();
  const number = asNumber(text);
  return number instanceof Double && /^[+-]?\d{19,300}$/.test(text) ? BigInt(text) : number;
}

function doubleOf(datum: Datum): Double | null {
  if (datum instanceof Double) return datum;
  const number = asDouble(numberOf(datum));
  return number === null ? null : new Double(number);
}

function longOf(datum: Datum): Long | null {
  const number = numberOf(datum);
  const fits = number instanceof Double ? Math.abs(number.value) < 2 ** 63 : !isWide(number);
  return fits ? asLong(number) : null;
}

/** An array or an object gives its JSON. */
export function textOf(datum: Datum): string | null {
  if (typeof datum === "string" || datum === null) return datum;
  const isNested =
    datum instanceof List || (datum instanceof Json && (Array.isArray(datum.value) || isObject(datum.value)));
  return isNested ? jsonText(toValue(datum)) : asText(datum);
}

/** Any number but zero is true. */
export function truthOf(datum: Datum): boolean | null {
  if (datum === null) return null;
  if (datum instanceof Json && typeof datum.value === "boolean") return datum.value;
  const number = asDouble(numberOf(datum));
  return number === null ? null : number !== 0;
}

/** From ISO text, or from milliseconds as a number or as digits. */
export function millisOf(datum: Datum): number | null {
  const millis = (typeof datum === "string" ? readTime(datum) : undefined) ?? asDouble(numberOf(datum));
  return millis !== null && Math.abs(millis) <= FURTHEST_MILLIS ? Math.trunc(millis) + 0 : null;
}

const isoText = (millis: Datum): string => new Date(Number(millis)).toISOString();

/** A datum that `COALESCE(x, 0.5)` passes along is unchanged, but counts as a double. */
export const toExactNumber = (arg: Operand): Operand =>
  arg.type === "BIGINT" || isTime(arg) ? arg : mapped(arg, arg.type, arg.type === "DOUBLE" ? doubleOf : numberOf);

/** For functions that know only 64 bits. */
export function toNumber(arg: Operand): Operand {
  return mapped(toExactNumber(arg), arg.type, (number) => (isWide(number) ? new Double(Number(number)) : number));
}

export function toText(arg: Operand): Operand {
  if (arg.type === "VARCHAR") return arg;
  if (arg.type === "MULTI_VALUE") return toText(toStored(arg));
  if (arg.type === "DATE") return mapped(arg, "VARCHAR", (millis) => isoText(millis).split("T")[0]);
  if (arg.type !== "TIMESTAMP") return mapped(arg, "VARCHAR", textOf);
  return mapped(arg, "VARCHAR", (millis) => isoText(millis).slice(0, -5).replace("T", " "));
}

/** To Druid's cast, text of up to nine digits is a year and never milliseconds. No time here has a year of five or more. */
const timeOf = (datum: Datum): number | null =>
  typeof datum === "string" && datum.length < 10 && /^\d{5,}$/.test(datum) ? null : millisOf(datum);

export const toTime = (arg: Operand): Operand => (isTime(arg) ? arg : mapped(arg, "TIMESTAMP", timeOf));

/** As an event holds it: a time as ISO text, and a multi-value string of one item as that item. */
export function toStored(arg: Operand): Operand {
  if (isTime(arg)) return mapped(arg, "VARCHAR", isoText);
  if (arg.type !== "MULTI_VALUE") return arg;
  return mapped(arg, "ANY", (datum) => {
    const items = arrayIn(datum);
    return items?.length === 1 ? intact(items[0]) : datum;
  });
}

/** Any other value counts as an array of one item. */
export const itemsOf = (datum: Datum): Value[] => arrayIn(datum) ?? [toValue(datum)];

/** An array's items take their widest type. An integer that no LONG holds goes as its digits, which stay exact. */
export function listOf(datum: Datum): Datum {
  if (datum instanceof List && datum.element === "STRING") return datum;
  return fromValue(itemsOf(datum).map((item) => (typeof item === "bigint" && isWide(item) ? `${item}` : item)));
}

export function textListOf(datum: Datum): List {
  if (datum instanceof List && datum.element === "STRING") return datum;
  const items = itemsOf(datum);
  // Among doubles, 999 is "999.0".
  const areDoubles = items.some(
    (item) => item instanceof Float || (typeof item === "number" && !Number.isInteger(item)),
  );
  const text = (item: Value) => (areDoubles && typeof item === "number" ? doubleText(item) : textOf(intact(item)));
  return new List("STRING", items.map(text));
}

function dayOf(datum: Datum): number | null {
  const millis = timeOf(datum);
  return millis === null ? null : Math.floor(millis / DAY) * DAY;
}

const CASTS: Readonly<Record<ScalarTypeName, (arg: Operand) => Operand>> = {
  BIGINT: (arg) => mapped(arg, "BIGINT", longOf),
  DOUBLE: (arg) => mapped(arg, "DOUBLE", doubleOf),
  VARCHAR: toText,
  BOOLEAN: (arg) => mapped(arg, "BOOLEAN", (datum) => truth(truthOf(datum))),
  TIMESTAMP: (arg) => ({ ...toTime(arg), type: "TIMESTAMP" }),
  DATE: (arg) => mapped(arg, "DATE", dayOf),
  JSON: (arg) => ({ ...toStored(arg), type: "JSON" }),
};

export function castTo(type: TypeName, arg: Operand): Operand {
  const [name, isArray] = type.split(" ") as [ScalarTypeName, string?];
  if (!isArray) return CASTS[name](arg);
  const castItem = (item: Value) =>
    toValue(toStored(CASTS[name]({ type: "ANY", evaluate: () => null, constant: intact(item) })).constant ?? null);
  return mapped(toStored(arg), "ARRAY", (datum) => new Json(itemsOf(datum).map(castItem)));
}
