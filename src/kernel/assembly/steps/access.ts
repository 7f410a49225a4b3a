// Reads and writes a column of the work row, whether it is a name or a path.
import { NO_HOST } from "../../instructions";
import { INPUT } from "../../layout";
import { storeCell } from "../bytes";
import { CHANGED, insertMember, makeRoot, replaceSites } from "./edit-path";
import { findSites, sitesEnd, sitesStart } from "./find-path";
import { find, MISSING, note, putCell, UNNOTED } from "./row";
import { valueEnd, valueKind, valueStart } from "./value";

/** 0 for a name. */
export function pathOf(column: i32): i32 {
  return load<i32>(column, 12);
}

/** A column's cell, MISSING or UNNOTED. That of a path is no cell of the row, and lasts until its next use. */
export function look(column: i32): i32 {
  if (pathOf(column)) return lookAtPath(column);
  const cell = inline.always(find(column));
  return inline.always(note(column, cell));
}

/** As `look`, for a path. The cell is its first site, and lasts only until the next search. */
export function lookAtSites(column: i32): i32 {
  if (!findSites(find(column), pathOf(column), NO_HOST)) return UNNOTED;
  return note(column, sitesEnd > sitesStart ? sitesStart : MISSING);
}

function lookAtPath(column: i32): i32 {
  const site = lookAtSites(column);
  if (site <= MISSING) return site;
  storeCell(pathOf(column), 0, load<i32>(site, 4), load<i32>(site, 8), load<i32>(site, 12));
  return pathOf(column);
}

/** False if the row is full, or a path is blocked. */
export function put(column: i32, kind: i32, a: i32, b: i32): bool {
  return pathOf(column) ? putAtPath(column, kind, a, b) : inline.always(putCell(column, kind, a, b));
}

export function putHeld(column: i32): bool {
  return put(column, valueKind, valueStart - INPUT, valueEnd - INPUT);
}

function putAtPath(column: i32, kind: i32, a: i32, b: i32): bool {
  const path = pathOf(column);
  const root = find(column);
  if (!findSites(root, path, NO_HOST)) return false;
  if (sitesEnd > sitesStart) {
    storeCell(sitesStart, CHANGED, kind, a, b);
    return replaceSites(root, path);
  }
  storeCell(path, 0, kind, a, b);
  if (root !== MISSING) return insertMember(root, path, path);
  return putCell(column, kind, a, b) && makeRoot(find(column), path, path);
}
