import { fromStart, setJson } from "../lib/values/json-edit.ts";
import { isWithin, type Path } from "../lib/values/path.ts";
import { valueOfJson } from "../lib/values/raw-json.ts";
import { TOKEN } from "../lib/values/value.ts";
import { fitsAsValue } from "./growth.ts";
import { Column } from "./names.ts";
import { type RecordRow, rootJson } from "./read-path.ts";
import type { Row } from "./row.ts";
import { setJsonAt, warnOfBlock } from "./write-path.ts";

/** Writes a value that was read from elsewhere in the row. Returns whether it could. */
export function copyJson(row: RecordRow & Row, json: string, to: Column): boolean {
  if (to.isPath || to.name !== TOKEN) return setJsonAt(row, to, json);
  if (fitsAsValue(row, json)) row.set(to, valueOfJson(json));
  return true;
}

/** `json` is the value of `from`, which is deleted only once it has been written. Returns whether it was. */
export function moveJson(row: RecordRow & Row, from: Column, json: string, to: Column): boolean {
  const isWithinRoot = from.root.name === to.root.name && from.root.name !== TOKEN;
  const source = isWithinRoot ? absolute(row, from) : from.keys;
  const target = isWithinRoot ? absolute(row, to) : to.keys;
  if (isWithin(source, target)) return source.length === target.length || copyJson(row, json, to);
  if (isWithinRoot && isWithin(target, source)) {
    // The value moves into itself, so new objects take its place.
    const wrapped = setJson(undefined, target, json, source.length);
    if (typeof wrapped !== "string") return warnOfBlock(row, to, () => `it is an item of ${from.quoted} itself`);
    return setJsonAt(row, new Column(source, 0, to.step), wrapped);
  }
  if (!copyJson(row, json, to)) return false;
  if (from.isPath || from.name !== TOKEN) row.delete(from);
  return true;
}

/** An item may be counted from either end. */
function absolute(row: RecordRow, column: Column): Path {
  const { keys } = column;
  return keys.some((key) => typeof key === "number") ? fromStart(rootJson(row, column) ?? "null", keys) : keys;
}
