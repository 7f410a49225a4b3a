import { toPlain } from "../lib/values/plain.ts";
import {
  Float,
  getKey,
  HugeInteger,
  isObject,
  setKey,
  TOKEN,
  type Value,
  type ValueObject,
} from "../lib/values/value.ts";
import { columnCache } from "../row/names.ts";
import type { Row } from "../row/row.ts";
import type { Edits } from "./outcome.ts";

/** Whether `next` is just the float `old` after a round trip through the language. */
type Alike = (old: Value, next: Value) => boolean;

const ALIKE = {
  python: (old, next) =>
    old instanceof HugeInteger
      ? next instanceof HugeInteger && old.text === next.text
      : old instanceof Float && Object.is(old.value, floatValue(next)),
  // JavaScript has one kind of number, so 5.0 comes back as 5.
  javascript: (old, next) => old instanceof Float && toPlain(old, "bigint") === (floatValue(next) ?? next),
} satisfies Record<string, Alike>;

/** Applies a snippet's edits, leaving alone whatever it only handed back: `17.80` keeps its spelling at any depth. */
export function editor(language: keyof typeof ALIKE): (row: Row, edits: Edits) => void {
  const alike = ALIKE[language];
  const columnNamed = columnCache();
  return (row, { changed, removed }) => {
    for (const name of removed) if (name !== TOKEN) row.delete(columnNamed(name));
    for (const name of Object.keys(changed)) {
      const column = columnNamed(name);
      const old = row.get(column);
      const value = reuse(old, changed[name], alike);
      if (value !== old) row.set(column, value);
    }
  };
}

/** `next`, built from the parts of `old` that it equals; `old` itself if that is all of it. */
function reuse(old: Value | undefined, next: Value, alike: Alike): Value {
  if (old === undefined) return next;
  if (Array.isArray(old) && Array.isArray(next)) {
    const items = next.map((item, index) => reuse(old[index], item, alike));
    return sameItems(items, old) ? old : items;
  }
  if (isObject(old) && isObject(next)) {
    const object: ValueObject = {};
    for (const key of Object.keys(next)) setKey(object, key, reuse(getKey(old, key), next[key], alike));
    const same =
      sameItems(Object.keys(object), Object.keys(old)) && sameItems(Object.values(object), Object.values(old));
    return same ? old : object;
  }
  return alike(old, next) ? old : next;
}

function sameItems(left: readonly Value[], right: readonly Value[]): boolean {
  return left.length === right.length && left.every((item, index) => item === right[index]);
}

function floatValue(value: Value): number | undefined {
  if (value instanceof Float) return value instanceof HugeInteger ? undefined : value.value;
  return typeof value === "number" && !Number.isInteger(value) ? value : undefined;
}
