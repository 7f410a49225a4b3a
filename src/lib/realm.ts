// Jest runs code in a realm of its own, where what Node itself makes is no `instanceof Error` or `Promise`.
import { types } from "node:util";

export function isError(value: unknown): value is Error {
  return value instanceof Error || (isObject(value) && types.isNativeError(value));
}

export function isRangeError(value: unknown): value is RangeError {
  return isError(value) && value.name === "RangeError";
}

export function isPromise<Value>(value: Value | Promise<Value>): value is Promise<Value> {
  // Looking for `then` first spares hot paths a call into Node.
  return isObject(value) && (value as Partial<Promise<unknown>>).then !== undefined && types.isPromise(value);
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}
