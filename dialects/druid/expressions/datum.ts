import type { Value } from "../../../src/lib/values/value.ts";

/** A 64-bit integer: a `number` wherever that is exact, since `bigint` arithmetic allocates. */
export type Long = number | bigint;

export class Double {
  constructor(readonly value: number) {}
}

/** An ARRAY, whose items are null or of the type `element`. */
export class List {
  constructor(
    readonly element: Type,
    readonly items: readonly Datum[],
  ) {}
}

/** COMPLEX<json>: a value that is kept as JSON, whatever its shape. */
export class Json {
  constructor(readonly value: NonNullable<Value>) {}
}

/** A value inside an expression. */
export type Datum = null | string | Long | Double | List | Json;

export const JSON_TYPE = "COMPLEX<json>";

export type Type = "LONG" | "DOUBLE" | "STRING" | typeof JSON_TYPE | `ARRAY<${string}>`;

export function isLong(datum: Datum | undefined): datum is Long {
  return typeof datum === "number" || typeof datum === "bigint";
}

export function isNumeric(datum: Datum): datum is Long | Double {
  return isLong(datum) || datum instanceof Double;
}

/** Null counts as a STRING. */
export function typeOf(datum: Datum): Type {
  if (datum === null || typeof datum === "string") return "STRING";
  if (isLong(datum)) return "LONG";
  if (datum instanceof Double) return "DOUBLE";
  return datum instanceof List ? arrayOf(datum.element) : JSON_TYPE;
}

export const arrayOf = (element: Type): Type => `ARRAY<${element}>`;

/** The type of an array type's items; nothing for any other type. */
export function elementOf(type: Type): Type | undefined {
  return type.startsWith("ARRAY<") ? (type.slice(6, -1) as Type) : undefined;
}

/** Reads a type's name in any letter case, old spellings such as `LONG_ARRAY` included. */
export function readType(name: string): Type | undefined {
  const upper = name.toUpperCase();
  if (upper === "LONG" || upper === "DOUBLE" || upper === "STRING") return upper;
  if (upper === "FLOAT") return "DOUBLE";
  if (upper === JSON_TYPE.toUpperCase()) return JSON_TYPE;
  const inner = /^ARRAY<(.+)>$|^([A-Z]+)_ARRAY$/.exec(upper);
  const element = inner && readType(inner[1] ?? inner[2]);
  return element ? arrayOf(element) : undefined;
}

/** The narrowest type that holds values of both. */
export function widerType(a: Type, b: Type): Type {
  if (a === b) return a;
  if (a === JSON_TYPE || b === JSON_TYPE) return JSON_TYPE;
  const inA = elementOf(a);
  const inB = elementOf(b);
  if (inA || inB) return arrayOf(widerType(inA ?? a, inB ?? b));
  return a === "STRING" || b === "STRING" ? "STRING" : "DOUBLE";
}

export const bit = (holds: boolean): Long => (holds ? 1 : 0);
