import { float, integer } from "./numbers.ts";
import { Float, HugeInteger, setKey, type Value, type ValueObject } from "./value.ts";

/** A value as users see it. */
export type JsonValue = string | number | bigint | boolean | null | JsonValue[] | { [key: string]: JsonValue };

/** How long integers appear in yielded events. */
export type Int64Mode = "string" | "bigint";

/** A fresh copy for users, with floats as bare numbers. */
export function toPlain(value: Value, int64: Int64Mode): JsonValue {
  if (typeof value === "bigint") return int64 === "bigint" ? value : `${value}`;
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof HugeInteger && int64 === "bigint") return BigInt(value.text);
  // A float too large for a double has no number; its text loses nothing.
  if (value instanceof Float) return Number.isFinite(value.value) ? value.value : value.text;
  if (Array.isArray(value)) return value.map((item) => toPlain(item, int64));
  const plain: Record<string, JsonValue> = {};
  for (const key of Object.keys(value)) setKey(plain, key, toPlain(value[key], int64));
  return plain;
}

/**
 * Copies a JavaScript value as `JSON.stringify` would see it (`toJSON` is called, `undefined` keys are left out),
 * but throws where that would lose data. `NaN` and `Infinity` go to `onNonFinite` and become null, or else throw.
 */
export function fromPlain(plain: unknown, depth = 256, onNonFinite?: () => void): Value {
  switch (typeof plain) {
    case "string":
    case "boolean":
      return plain;
    case "bigint":
      return integer(plain);
    case "undefined":
      return null;
    case "number":
      if (Number.isFinite(plain)) return Number.isSafeInteger(plain) ? plain || 0 : float(plain);
      if (!onNonFinite) throw new TypeError(`${plain} is not a JSON value`);
      onNonFinite();
      return null;
    case "object":
      return plain === null || plain instanceof Float ? plain : fromObject(plain, depth, onNonFinite);
    default:
      throw new TypeError(`a ${typeof plain} is not a JSON value`);
  }
}

function fromObject(plain: object, depth: number, onNonFinite?: () => void): Value {
  if (depth <= 0) throw new RangeError("the value is circular, or nested deeper than limits.depth");
  if (Array.isArray(plain)) return Array.from(plain, (item) => fromPlain(item, depth - 1, onNonFinite));
  if ("toJSON" in plain && typeof plain.toJSON === "function") return fromPlain(plain.toJSON(), depth - 1, onNonFinite);
  const tag = Object.prototype.toString.call(plain).slice(8, -1);
  if (tag !== "Object") throw new TypeError(`a ${tag} is not a JSON value`);
  const object: ValueObject = {};
  for (const [key, item] of Object.entries(plain)) {
    if (item !== undefined) setKey(object, key, fromPlain(item, depth - 1, onNonFinite));
  }
  return object;
}

/** For configs and specs, which are plain JavaScript data. An event's values need `isObject`. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
