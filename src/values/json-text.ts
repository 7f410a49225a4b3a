import { floatText } from "./numbers.ts";
import { Float, type Value } from "./value.ts";

/** Compact JSON, in key order, with long integers bare and floats as they were spelled. */
export function jsonText(value: Value): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "number") return Number.isInteger(value) ? `${value}` : floatText(value);
  if (typeof value !== "object" || value === null) return `${value}`;
  if (value instanceof Float) return value.text;
  if (Array.isArray(value)) return `[${value.map(jsonText).join(",")}]`;
  let members = "";
  for (const key of Object.keys(value)) members += `${members && ","}${JSON.stringify(key)}:${jsonText(value[key])}`;
  return `{${members}}`;
}
