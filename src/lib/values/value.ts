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
 * An integer of so many digits that making a `bigint` of it, or text of that, would take seconds.
 * It is kept as its digits. Like a float that no double can hold, its `value` is infinite.
 */
export class HugeInteger extends Float {}

/**
 * A value as built-in steps see it. Integers beyond ±2^53 are `bigint`.
 * Arrays and objects may be shared between events: build new ones, never change them.
 */
export type Value = string | number | bigint | boolean | null | Float | Value[] | ValueObject;

export interface ValueObject {
  [key: string]: Value;
}

/** The name of the column that holds an event's token: a hash of its record, or of its key columns. */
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
  else {
    if (key.length <= 4 && key < ":" && key.length > 1) keepIndexesSparse(object);
    object[key] = value;
  }
}

const FAR_INDEX = 2 ** 30;

/**
 * For a key such as "1000", V8 would allocate all the indexes below it: 12 KB. Setting one huge index switches the
 * object to sparse storage for good.
 */
function keepIndexesSparse(object: Record<string, unknown>): void {
  if (FAR_INDEX in object) return;
  object[FAR_INDEX] = null;
  delete object[FAR_INDEX];
}

/** Names a value's type for a message: "a number", "an array". */
export function describeType(value: Value): string {
  if (value === null) return "null";
  if (typeof value === "string") return "text";
  if (typeof value === "boolean") return "a boolean";
  if (Array.isArray(value)) return "an array";
  return isObject(value) ? "an object" : "a number";
}
