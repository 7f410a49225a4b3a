// Reads values from their JSON text, so that long integers, 5.0 and the order of keys stay as they were written.
import { counted } from "../../src/lib/count-text.ts";
import { isArrayJson, isObjectJson, stringEnd, valueEnd } from "../../src/lib/values/json-scan.ts";
import type { JsonText } from "../protocol/results.ts";

export type Kind = "text" | "number" | "boolean" | "null" | "object" | "array";

export function kindOf(json: JsonText): Kind {
  if (isObjectJson(json)) return "object";
  if (isArrayJson(json)) return "array";
  if (json.startsWith('"')) return "text";
  if (json === "true" || json === "false") return "boolean";
  return json === "null" ? "null" : "number";
}

export const hasChildren = (json: JsonText): boolean => (isObjectJson(json) || isArrayJson(json)) && json.length > 2;

/** Text without its quotes and escapes, and any other value as it is written. */
export const plainText = (json: JsonText): string => (kindOf(json) === "text" ? JSON.parse(json) : json);

/** At most `length` code units, and never half of a surrogate pair. */
export function cutText(text: string, length: number): string {
  return text.slice(0, (text.codePointAt(length - 1) ?? 0) > 0xffff ? length - 1 : length);
}

const LONGEST_ESCAPE = "\\u0000".length;
const WHOLE_ESCAPES = /^"(?:[^"\\]|\\u.{4}|\\[^u])*/;

/** The start of `plainText`. It costs the same however long the value is. */
export function startOf(json: JsonText, length: number): { text: string; isCut: boolean } {
  const enough = json.slice(0, (length + 2) * LONGEST_ESCAPE);
  const text: string = kindOf(json) === "text" ? JSON.parse(`${WHOLE_ESCAPES.exec(enough)?.[0]}"`) : enough;
  return { text: cutText(text, length), isCut: text.length > length };
}

export interface Children {
  first: { key: string | number; json: JsonText }[];
  count: number;
}

/** The first members or items of a compact object or array. The rest are only counted. */
export function childrenOf(json: JsonText, most: number): Children {
  const isObject = isObjectJson(json);
  const first: Children["first"] = [];
  let count = 0;
  for (let from = 1; from < json.length - 1; count++) {
    const start = isObject ? stringEnd(json, from) + 1 : from;
    const end = valueEnd(json, start);
    if (count < most)
      first.push({ key: isObject ? JSON.parse(json.slice(from, start - 1)) : count, json: json.slice(start, end) });
    from = end + 1;
  }
  return { first, count };
}

/** Such as "array, 3 items". */
export function describe(json: JsonText): string {
  const kind = kindOf(json);
  if (kind === "object") return `object, ${counted(childrenOf(json, 0).count, "key")}`;
  if (kind === "array") return `array, ${counted(childrenOf(json, 0).count, "item")}`;
  if (kind !== "text") return kind;
  let characters = 0;
  for (const _ of plainText(json)) characters++;
  return `text, ${counted(characters, "character")}`;
}
