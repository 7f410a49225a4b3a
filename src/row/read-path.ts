// What a path leads to in a row. Only that value is parsed, and not the column around it.
import { VALUE } from "../kernel/layout.ts";
import { isArrayJson, isObjectJson, membersOf } from "../lib/values/json-scan.ts";
import { followOpen, type Json, lengthOf, surveyOpen } from "../lib/values/open-json.ts";
import { hasWildcard, intoArray, type Path, valueAt } from "../lib/values/path.ts";
import { RawJson, valueOfJson } from "../lib/values/raw-json.ts";
import type { Value } from "../lib/values/value.ts";
import { cellJson, openCell } from "./cell-json.ts";
import { fitsAsValue, LONGEST_LIGHT_JSON, type WeighedRow } from "./growth.ts";
import type { Column } from "./names.ts";
import type { KeyTest } from "./row.ts";

export type RecordRow = WeighedRow & { readonly record: number; readonly line: number };

/** The JSON of a top-level column, or of the one in which a path starts. */
export function rootJson(row: RecordRow, column: Column): string | undefined {
  const cell = row.find(row.idOf(column.root));
  return cell < 0 ? undefined : cellJson(row.page, row.record, cell);
}

/** `rootJson`, opened if the column is a path. */
export function openRoot(row: RecordRow, column: Column): Json | undefined {
  if (!column.isPath) return rootJson(row, column);
  const cell = row.find(row.idOf(column.root));
  return cell < 0 ? undefined : openCell(row.page, row.record, cell);
}

export function jsonAt(row: RecordRow, column: Column): string | undefined {
  const root = openRoot(row, column);
  return root === undefined ? undefined : followOpen(root, column.keys);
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
  if (hasWildcard(column.keys)) return survey(row, column);
  const parsed = parsedRoot(row, column);
  return (parsed === undefined ? jsonAt(row, column) : valueAt(parsed, column.keys, 1)) !== undefined;
}

const MOST_NEIGHBOURS = 1000;
/** The start of a JSON string that itself holds an object, or an array of more than words. */
const JSON_IN_TEXT = /^"(?: |\\[nrt]){0,99}(?:\{|\[(?: |\\[nrt]){0,99}(?:[[{\d-]|\\"))/;

/**
 * Wherever an object lacks the path's next key: the path with each of that object's keys in its place.
 * Wherever a key meets an array: the path into its items. Wherever it meets JSON text: the path to that text.
 * A value that is megabytes of JSON is not looked into.
 */
export function neighboursOf(row: RecordRow, column: Column, isWanted?: KeyTest): Path[] {
  const { keys } = column;
  const neighbours: Path[] = [];
  const seen = new Set<string>();
  survey(row, column, (depth, json) => {
    if (typeof json === "string" && JSON_IN_TEXT.test(json) && seen.size < seen.add(`text ${depth}`).size)
      neighbours.push(keys.slice(0, depth));
    if (typeof keys[depth] !== "string") return;
    const isOpen = typeof json !== "string";
    const isArray = isOpen ? !json.keys : isArrayJson(json);
    if (isArray && seen.size < seen.add(`${depth}`).size) neighbours.push(intoArray(keys, depth));
    for (const key of isOpen ? (json.keys ?? []) : isObjectJson(json) ? membersOf(json).keys() : []) {
      // Text may have any number of keys, so there the limit comes first.
      if (isOpen && isWanted?.(depth, key) === false) continue;
      if (seen.size < MOST_NEIGHBOURS && seen.size < seen.add(`${depth}:${key}`).size)
        neighbours.push(keys.with(depth, key));
    }
  });
  return neighbours;
}

function survey(row: RecordRow, column: Column, missed?: (depth: number, json: Json) => void): boolean {
  const root = openRoot(row, column);
  return root !== undefined && lengthOf(root) <= LONGEST_LIGHT_JSON && surveyOpen(root, column.keys, missed);
}

/** The column's value, if it is held as one. */
function parsedRoot(row: RecordRow, column: Column): Value | undefined {
  const cell = row.find(row.idOf(column.root));
  const { cells, values } = row.page;
  const held = cell >= 0 && cells[cell + 1] === VALUE ? values[cells[cell + 2]] : undefined;
  return held instanceof RawJson ? undefined : held;
}
