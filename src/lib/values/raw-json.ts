import { parseJson } from "./parse-json.ts";
import { type Int64Mode, type JsonValue, toPlain } from "./plain.ts";
import type { Value } from "./value.ts";

/** A value as compact JSON, which is how a column is held once a path has changed it. Steps never see one. */
export class RawJson {
  constructor(
    protected spelled: string,
    /** The length of the text, which an `OpenJson` knows without making it. */
    readonly length = spelled.length,
  ) {}

  get text(): string {
    return this.spelled;
  }
}

/** `JSON.parse` would change a number that is long or `-0`, and can misread an escaped key (nodejs/node#63785). */
const UNSAFE_AS_PLAIN = /[:,[](?:-?\d{16}|-?[\d.]+[eE]|-0[,\]}])|\\/;
/** Nor does it keep a float's spelling. */
const UNSAFE_AS_VALUE = /[:,[](?:-?\d{16}|-?\d+[.eE]|-0)|\\/;

export const isContainerJson = (json: string): boolean => json[0] === "{" || json[0] === "[";

/** The text must be valid and compact. */
export function valueOfJson(json: string): Value {
  if (json[0] === '"') return json.includes("\\") ? JSON.parse(json) : json.slice(1, -1);
  return isContainerJson(json) && !UNSAFE_AS_VALUE.test(json) ? JSON.parse(json) : parseJson(json, { depth: Infinity });
}

export function plainOfJson(json: string, int64: Int64Mode): JsonValue {
  return isContainerJson(json) && !UNSAFE_AS_PLAIN.test(json) ? JSON.parse(json) : toPlain(valueOfJson(json), int64);
}

/** A scalar as its value, if that is written in the same way. */
export function heldJson(json: string): Value | RawJson {
  return isContainerJson(json) || json === "-0" || json.includes("\\") ? new RawJson(json) : valueOfJson(json);
}
