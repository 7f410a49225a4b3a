import { jsonText } from "../src/lib/values/json-text.ts";
import { isObject, type Value } from "../src/lib/values/value.ts";

const WIDTH = 120;
/** Controls, line separators and the invisible marks that reorder or hide text. */
const UNSEEN = /[\p{Cc}\p{Cs}\u2028\u2029\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]/gu;

/** Text that stays on one line and shows all that it holds. The escapes mean the same in JSON and in Python. */
export function visible(text: string): string {
  return text.replace(UNSEEN, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** A value on one line, as a config or a case would spell it. */
export function literal(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (!isObject(value)) return visible(jsonText(value));
  const members = Object.entries(value).map(([key, item]) => `${literal(key)}: ${literal(item)}`);
  return `{${members.join(", ")}}`;
}

/** As `literal`, but over several lines where one would be too long. `lead` is what stands before it on its line. */
export function wrappedLiteral(value: Value, indent: string, lead = 0): string {
  const flat = literal(value);
  if (indent.length + lead + flat.length < WIDTH) return flat;
  const inner = `${indent}  `;
  const member = (key: string, item: Value): string => `${inner}${key}${wrappedLiteral(item, inner, key.length)}`;
  if (Array.isArray(value)) return `[\n${value.map((item) => member("", item)).join(",\n")}\n${indent}]`;
  if (!isObject(value)) return flat;
  const members = Object.entries(value).map(([key, item]) => member(`${literal(key)}: `, item));
  return `{\n${members.join(",\n")}\n${indent}}`;
}
