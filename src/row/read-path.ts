// What a path leads to in a row. Only that value is parsed, and not the column around it.
import { VALUE } from "../kernel/layout.ts";
import { editJson, follow } from "../lib/values/json-edit.ts";
import { isArrayJson, isObjectJson, membersOf } from "../lib/values/json-scan.ts";
import { hasWildcard, intoArray, type Path, valueAt } from "../lib/values/path.ts";
import { RawJson, valueOfJson } from "../lib/values/raw-json.ts";
import type { Value } from "../lib/values/value.ts";
import { cellJson } from "./cell-json.ts";
import { fitsAsValue, LONGEST_LIGHT_JSON, type WeighedRow } from "./growth.ts";
import type { Column } from "./names.ts";

export type RecordRow = WeighedRow & { readonly record: number; readonly line: number };

/** The JSON of a top-level column, or of the one in which a path starts. */
export function rootJson(row: RecordRow, column: Column): string | undefined {
  const cell = row.find(row.idOf(column.root));
  return cell < 0 ? undefined : cellJson(row.page, row.record, cell);
}

export function jsonAt(row: RecordRow, column: Column): string | undefined {
  const root = rootJson(row, column);
  const reached = root === undefined ? undefined : follow(root, column.keys);
  return reached?.depth === column.keys.length ? reached.json : undefined;
}

/** With `onlyLight`, a value that is megabytes of JSON is `undefined`, and costs the event nothing. */
export function getAt(row: RecordRow, column: Column, onlyLight = false): Value | undefined {
  const parsed = parsedRoot(row, column);
  if (parsed !== undefined) return valueAt(parsed, column.keys, 1);
  const json = jsonAt(row, column);
  if (json === undefined || (onlyLight && json.length > LONGEST_LIGHT_JSON)) return undefined;
  return fitsAsValue(row, json) ? valueOfJson(json) : undefined;
}

export function hasAt(row: RecordRow, column: Column): boolean {
  if (hasWildcard(column.keys)) return survey(row, column).isFound;
  const parsed = parsedRoot(row, column);
  return (parsed === undefined ? jsonAt(row, column) : valueAt(parsed, column.keys, 1)) !== undefined;
}

const MOST_NEIGHBOURS = 1000;

/**
 * Wherever an object lacks the path's next key: the path with each of that object's keys in its place.
 * Wherever a key meets an array: the path into its items. A value that is megabytes of JSON is not looked into.
 */
export function neighboursOf(row: RecordRow, column: Column): Path[] {
  const { keys } = column;
  const neighbours: Path[] = [];
  const seen = new Set<string>();
  survey(row, column, (depth, json) => {
    const isKeyOfArray = isArrayJson(json) && typeof keys[depth] === "string";
    if (isKeyOfArray && seen.size < seen.add(`${depth}`).size) neighbours.push(intoArray(keys, depth));
    if (!isObjectJson(json) || json.length > LONGEST_LIGHT_JSON || typeof keys[depth] !== "string") return;
    for (const key of membersOf(json).keys())
      if (seen.size < MOST_NEIGHBOURS && seen.size < seen.add(`${depth}:${key}`).size)
        neighbours.push(keys.with(depth, key));
  });
  return neighbours;
}

function survey(row: RecordRow, column: Column, missed?: (depth: number, json: string) => void): { isFound: boolean } {
  const result = { isFound: false };
  const change = (json: string): string => {
    result.isFound = true;
    return json;
  };
  const root = rootJson(row, column);
  if (root !== undefined && root.length <= LONGEST_LIGHT_JSON) editJson(root, column.keys, { change, missed });
  return result;
}

/** The column's value, if it is held as one. */
function parsedRoot(row: RecordRow, column: Column): Value | undefined {
  const cell = row.find(row.idOf(column.root));
  const { cells, values } = row.page;
  const held = cell >= 0 && cells[cell + 1] === VALUE ? values[cells[cell + 2]] : undefined;
  return held instanceof RawJson ? undefined : held;
}
