import { fromPlain, toPlain } from "../values/plain.ts";
import { textOf } from "../values/text.ts";
import { Float, isObject, setKey, type Value, type ValueObject } from "../values/value.ts";

/** Keywords that say nothing about the columns that `properties` and `required` leave out. */
const NAMED_COLUMNS_ONLY = new Set(
  "type properties required title description $schema $id $comment $defs definitions".split(" "),
);

/** The arrays that were made here, with their exact items. */
const exactItems = new WeakMap<unknown[], Value[]>();

/** A value as ajv can judge it: plain JSON, with each long integer as the nearest double, which is whole. */
export function schemaView(value: Value): unknown {
  if (typeof value === "bigint") return finite(Number(value));
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Float) return finite(value.value);
  if (Array.isArray(value)) {
    const items = value.map(schemaView);
    if (value.some((item) => typeof item === "bigint" || typeof item === "object")) exactItems.set(items, value);
    return items;
  }
  const view: Record<string, unknown> = {};
  for (const key of Object.keys(value)) setKey(view, key, schemaView(value[key]));
  return view;
}

/** ajv's own `uniqueItems` would take neighbouring long integers for one, and compares every pair of objects. */
export function hasUniqueItems(view: unknown[]): boolean {
  const items = exactItems.get(view) ?? (view as Value[]);
  // The round trip makes 1.0 and 1 one value, and the array keeps 1 and "1" apart.
  return new Set(items.map((item) => textOf([fromPlain(toPlain(item, "bigint"), Infinity)]))).size === items.length;
}

/** The only columns that a schema looks at, or `undefined` when it may look at any. */
export function columnsSeenBy(schema: ValueObject): string[] | undefined {
  if (!Object.keys(schema).every((keyword) => NAMED_COLUMNS_ONLY.has(keyword))) return undefined;
  const { properties, required } = schema;
  const names = [...Object.keys(isObject(properties) ? properties : {}), ...(Array.isArray(required) ? required : [])];
  return [...new Set(names.map(String))];
}

function finite(value: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value));
}
