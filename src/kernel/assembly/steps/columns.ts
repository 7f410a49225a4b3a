// Steps that move and drop columns.

import { NO_HOST } from "../../instructions";
import { DELETED, TOKEN_NAME } from "../../layout";
import { nameBits } from "../keys";
import { look, pathOf, put } from "./access";
import { deleteSites } from "./edit-path";
import { findSites, sitesEnd, sitesStart } from "./find-path";
import { derivedName } from "./names";
import { listEnd } from "./operands";
import { find, MISSING, rename, rowEnd, rowStart, setRow, UNNOTED } from "./row";
import { isSuspect } from "./suspects";

/** Stands for the parent of a name in lower case. */
const LOWER_CASE = -1;

export function move(from: i32, to: i32): bool {
  const cell = look(from);
  if (cell <= MISSING) return cell === MISSING;
  const replaced = find(to);
  if (replaced !== MISSING) store<i32>(replaced, DELETED);
  rename(cell, load<i32>(to));
  return true;
}

export function copy(from: i32, to: i32): bool {
  const cell = look(from);
  if (cell <= MISSING) return cell === MISSING;
  return put(to, load<i32>(cell, 4), load<i32>(cell, 8), load<i32>(cell, 12));
}

/** A row that lacks one of the columns is declined if it has a name that may have been meant. */
export function omit(columns: i32, host: i32): bool {
  let lacksOne = false;
  for (let at = columns + 4; at < listEnd(columns); at += 4) {
    const column = load<i32>(at);
    const cell = inline.always(find(column));
    if (cell === MISSING) lacksOne = true;
    else if (!pathOf(column)) store<i32>(cell, DELETED);
    else if (!findSites(cell, pathOf(column), host) || (sitesEnd > sitesStart && !deleteSites(cell))) return false;
  }
  for (let cell = rowStart; lacksOne && host !== NO_HOST && cell < rowEnd; cell += 16)
    if (load<i32>(cell) !== DELETED && inline.always(isSuspect(load<i32>(cell), host))) return false;
  return true;
}

export function keep(columns: i32): bool {
  // Kept cells are marked by a name below DELETED, and then restored.
  for (let at = columns + 4; at < listEnd(columns); at += 4) {
    const cell = look(load<i32>(at));
    if (cell === UNNOTED) return false;
    if (cell !== MISSING) store<i32>(cell, -2 - load<i32>(cell));
  }
  for (let cell = rowStart; cell < rowEnd; cell += 16) {
    const name = load<i32>(cell);
    if (name !== TOKEN_NAME) store<i32>(cell, name < DELETED ? -2 - name : DELETED);
  }
  return true;
}

export function lowercaseNames(host: i32): bool {
  for (let cell = rowStart; cell < rowEnd; cell += 16) {
    const name = load<i32>(cell);
    if (name === DELETED || name === TOKEN_NAME) continue;
    const lower = derivedName(host, LOWER_CASE, name);
    if (lower <= TOKEN_NAME) return false;
    store<i32>(cell, lower);
  }
  const bits = nameBits(rowStart, rowEnd);
  setRow(rowStart, rowEnd, bits);
  return bits !== 0;
}
