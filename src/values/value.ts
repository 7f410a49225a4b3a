/**
 * A float that a bare `number` cannot stand for: a whole one (`5.0`), or one spelled its own way (`17.80`).
 * Any other float is a `number` with a fraction, so a whole `number` is always an integer.
 */
export class Float {
  constructor(
    readonly value: number,
    /** How it is written out: the input's spelling, or Python's `repr`. */
    readonly text: string,
  ) {}
}

/**
 * A value as built-in steps see it. Integers beyond ±2^53 are `bigint`.
 * Arrays and objects may be shared between events: build new ones, never change them.
 */
export type Value = string | number | bigint | boolean | null | Float | Value[] | ValueObject;

export interface ValueObject {
  [key: string]: Value;
}

export const TOKEN = "__ia__unique__token__";

export function isObject(value: Value | undefined): value is ValueObject {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Float);
}

/** Reads an own key, so that `constructor` and `__proto__` are ordinary names. */
export function getKey<T>(object: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Writes an own key; plain assignment to `__proto__` would set the prototype. */
export function setKey<T>(object: Record<string, T>, key: string, value: T): void {
  if (key === "__proto__")
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  else object[key] = value;
}

/** Names a value's type for a message: "a number", "an array". */
export function describeType(value: Value): string {
  if (value === null) return "null";
  if (typeof value === "string") return "text";
  if (typeof value === "boolean") return "a boolean";
  if (Array.isArray(value)) return "an array";
  return isObject(value) ? "an object" : "a number";
}
