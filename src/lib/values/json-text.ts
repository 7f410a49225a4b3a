import { floatText } from "./numbers.ts";
import { joinMapped } from "./text-builder.ts";
import { Float, type Value, type ValueObject } from "./value.ts";

/** Compact JSON, in key order, with long integers bare and floats as they were spelled. */
export function jsonText(value: Value): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "number") return Number.isInteger(value) ? `${value}` : floatText(value);
  if (typeof value !== "object" || value === null) return `${value}`;
  if (value instanceof Float) return value.text;
  if (Array.isArray(value)) return `[${joinMapped(value, jsonText)}]`;
  if (holdsOnlyText(value)) return JSON.stringify(value);
  return `{${joinMapped(Object.keys(value), (key) => `${JSON.stringify(key)}:${jsonText(value[key])}`)}}`;
}

/** One native call writes such an object faster than one for each key and value. */
function holdsOnlyText(object: ValueObject): boolean {
  for (const key in object) if (typeof object[key] !== "string") return false;
  return true;
}
