import { CELL, DELETED, HALVES, VALUE } from "../kernel/layout.ts";
import { RawJson } from "../lib/values/raw-json.ts";
import { isObject, type Value } from "../lib/values/value.ts";
import type { CellList } from "./cell-list.ts";
import type { Column } from "./names.ts";

const EVENT_BYTES = 256;
const VALUE_BYTES = 32;

/** Roughly the bytes that a copy of the row takes as an object, leaving `column` out. */
export function copyBytes(row: CellList, column: Column): number {
  const left = row.idOf(column);
  const { cells, values } = row.page;
  let bytes = EVENT_BYTES + (VALUE_BYTES * (row.end - row.first)) / CELL;
  for (let cell = row.first; cell < row.end; cell += CELL) {
    if (cells[cell] === DELETED || cells[cell] === left || cells[cell + 1] === HALVES) continue;
    bytes += cells[cell + 1] === VALUE ? valueBytes(values[cells[cell + 2]]) : cells[cell + 3] - cells[cell + 2];
  }
  return bytes;
}

function valueBytes(value: Value | RawJson): number {
  if (value instanceof RawJson) return value.length;
  if (typeof value === "string") return value.length;
  const members = Array.isArray(value) ? value : isObject(value) ? Object.values(value) : [];
  return members.reduce<number>((bytes, member) => bytes + VALUE_BYTES + valueBytes(member), 0);
}
