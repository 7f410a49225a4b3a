// The row that the steps are working on. It is a copy of a record's cells, so a record that a step declines is unchanged.
import { FOUND, MISSED } from "../../instructions";
import { KIND_MASK, NULL, SIGHTINGS, WORK_ROW_BYTES, WORK_ROWS } from "../../layout";
import { byteAt, copyBytes, storeCell } from "../bytes";

/** What `look` gives in place of a cell. UNNOTED declines the record. */
export const MISSING = 0;
export const UNNOTED = -1;

export let rowStart = WORK_ROWS;
export let rowEnd = WORK_ROWS;
/** As `CellList.nameBits`. */
export let rowNames = 0;

export function copyRow(cells: i32, count: i32, nameBits: i32): bool {
  if (count << 4 >= WORK_ROW_BYTES) return false;
  setRow(WORK_ROWS, copyBytes(WORK_ROWS, cells, count << 4), nameBits);
  return true;
}

export function setRow(start: i32, end: i32, nameBits: i32): void {
  rowStart = start;
  rowEnd = end;
  rowNames = nameBits;
}

/** Room in which to build the row anew. */
export function spareRow(): i32 {
  return rowStart === WORK_ROWS ? WORK_ROWS + WORK_ROW_BYTES : WORK_ROWS;
}

/** The cell of a column, or of the one in which a path starts; or MISSING. */
export function find(column: i32): i32 {
  const name = load<i32>(column);
  const guess = rowStart + load<i32>(column, 4);
  if (guess < rowEnd && load<i32>(guess) === name) return guess;
  return (rowNames >>> name) & 1 ? search(column, name) : MISSING;
}

function search(column: i32, name: i32): i32 {
  for (let cell = rowStart, end = rowEnd; cell < end; cell += 16) {
    if (load<i32>(cell) !== name) continue;
    store<i32>(column, cell - rowStart, 4);
    return cell;
  }
  return MISSING;
}

/** How many more times a column that no event has had may be missed, before the row form must note a row's names. */
let missesLeft = 0;

/** Returns how many were left of the last allowance. */
export function allowMisses(count: i32): i32 {
  const left = missesLeft;
  missesLeft = count;
  return left;
}

/** Notes whether a watched column is there, and gives its cell back; or UNNOTED for a miss that is not allowed. */
export function note(column: i32, cell: i32): i32 {
  const sighting = SIGHTINGS + load<i32>(column, 8);
  if (cell !== MISSING) store<u8>(sighting, FOUND);
  else if (byteAt(sighting) !== FOUND) {
    if (missesLeft === 0) return UNNOTED;
    missesLeft--;
    store<u8>(sighting, MISSED);
  }
  return cell;
}

export function isMissingOrNull(cell: i32): bool {
  return cell === MISSING || (load<i32>(cell, 4) & KIND_MASK) === NULL;
}

/** Overwrites a column's cell, or else appends one. False if the row is full. */
export function putCell(column: i32, kind: i32, a: i32, b: i32): bool {
  let cell = inline.always(find(column));
  if (cell === MISSING) {
    if (rowEnd === rowStart + WORK_ROW_BYTES) return false;
    cell = rowEnd;
    rowEnd += 16;
  }
  storeCell(cell, load<i32>(column), kind, a, b);
  rowNames |= 1 << load<i32>(column);
  return true;
}

export function rename(cell: i32, name: i32): void {
  store<i32>(cell, name);
  rowNames |= 1 << name;
}
