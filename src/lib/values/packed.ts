// A message between threads keeps no classes, so a `Float` crosses as a map from its number to its text.
import { Float, HugeInteger, setKey, type Value } from "./value.ts";

export type Packed = Exclude<Value, object> | undefined | Map<number, string> | Packed[] | { [key: string]: Packed };

/** A deep copy. Throws a `TypeError` for anything but values and plain data, and a `RangeError` for a cycle. */
export function pack(value: unknown): Packed {
  if (typeof value === "function" || typeof value === "symbol") throw new TypeError(`a ${typeof value} is not data`);
  if (typeof value !== "object" || value === null) return value as Packed;
  if (value instanceof Float) return new Map([[value.value, value.text]]);
  if (Array.isArray(value)) return value.map(pack);
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) throw new TypeError("an instance is not data");
  return mapMembers(value as Record<string, unknown>, pack);
}

export function unpack(packed: Packed): Value {
  if (typeof packed !== "object" || packed === null) return packed as Value;
  if (Array.isArray(packed)) return packed.map(unpack);
  if (!(packed instanceof Map)) return mapMembers(packed, unpack);
  const [[value, text]] = packed;
  return !Number.isFinite(value) && /^-?\d+$/.test(text) ? new HugeInteger(value, text) : new Float(value, text);
}

function mapMembers<From, To>(object: Record<string, From>, change: (member: From) => To): Record<string, To> {
  const copy: Record<string, To> = {};
  for (const key of Object.keys(object)) setKey(copy, key, change(object[key]));
  return copy;
}
