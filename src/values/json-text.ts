import { floatText } from "./numbers.ts";
import { Float, type Value, type ValueObject } from "./value.ts";

/** Compact JSON, in key order, with long integers bare and floats as they were spelled. */
export function jsonText(value: Value): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "number") return Number.isInteger(value) ? `${value}` : floatText(value);
  if (typeof value !== "object" || value === null) return `${value}`;
  if (value instanceof Float) return value.text;
  if (Array.isArray(value)) return `[${value.map(jsonText).join(",")}]`;
  if (holdsOnlyText(value)) return JSON.stringify(value);
  let members = "";
  for (const key of Object.keys(value)) members += `${members && ","}${JSON.stringify(key)}:${jsonText(value[key])}`;
  return `{${members}}`;
}

/** One native call writes such an object faster than one for each key and value. */
function holdsOnlyText(object: ValueObject): boolean {
  for (const key in object) if (typeof object[key] !== "string") return false;
  return true;
}
