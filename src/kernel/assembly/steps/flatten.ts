// Gives the members of nested objects names of their own, from the scanner's tape. If two names meet, it declines.

import { DELETED, INPUT, KIND_MASK, OBJECT, TAPE, TAPE_SHIFT, TOKEN_NAME, WORK_ROW_BYTES } from "../../layout";
import { storeCell } from "../bytes";
import { tapeMembers } from "../json";
import { isFirstUse, startCountingUses } from "../keys";
import { look } from "./access";
import { derivedName } from "./names";
import { listEnd } from "./operands";
import { rowEnd, rowStart, setRow, spareRow, UNNOTED } from "./row";

let nextCell = 0;
let cellsLimit = 0;
let names = 0;
let namer = 0;

export function flatten(columns: i32, depth: i32, host: i32): bool {
  for (let at = columns + 4; columns && at < listEnd(columns); at += 4)
    if (look(load<i32>(at)) === UNNOTED) return false;
  const start = spareRow();
  nextCell = start;
  cellsLimit = start + WORK_ROW_BYTES;
  names = 0;
  namer = host;
  startCountingUses();
  for (let cell = rowStart, end = rowEnd; cell < end; cell += 16) {
    const name = load<i32>(cell);
    if (name === DELETED) continue;
    if (!inline.always(isFirstUse(name))) return false;
    const kind = load<i32>(cell, 4);
    if ((kind & KIND_MASK) === OBJECT && name !== TOKEN_NAME && depth > 0 && (!columns || isAmong(name, columns))) {
      const place = kind >>> TAPE_SHIFT;
      const members = place
        ? TAPE + 16 * (place - 1)
        : tapeMembers(INPUT + load<i32>(cell, 8), INPUT + load<i32>(cell, 12), name);
      if (!members) return false;
      if (load<i32>(members) !== DELETED) {
        if (!open(name, members, depth)) return false;
        continue;
      }
    }
    if (!inline.always(append(name, cell))) return false;
  }
  setRow(start, nextCell, names);
  return true;
}

/** Returns the place on the tape after the object's members, or 0. */
function open(parent: i32, member: i32, depth: i32): i32 {
  while (load<i32>(member) !== DELETED) {
    const name = inline.always(derivedName(namer, parent, load<i32>(member)));
    if (name < 0 || load<i32>(member) === TOKEN_NAME || !inline.always(isFirstUse(name))) return 0;
    if ((load<i32>(member, 4) & KIND_MASK) !== OBJECT) {
      if (!inline.always(append(name, member))) return 0;
      member += 16;
    } else if (!(load<i32>(member, 4) >>> TAPE_SHIFT)) return 0;
    else if (depth > 1 && load<i32>(member, 16) !== DELETED) member = open(name, member + 16, depth - 1);
    else member = append(name, member) ? skipMembers(member + 16) : 0;
    if (!member) return 0;
  }
  return member + 16;
}

function skipMembers(member: i32): i32 {
  for (let level = 1; level > 0; member += 16)
    level += load<i32>(member) === DELETED ? -1 : i32(load<i32>(member, 4) >>> TAPE_SHIFT !== 0);
  return member;
}

/** The copy forgets its place on the tape, which may be used again. */
function append(name: i32, cell: i32): bool {
  if (nextCell === cellsLimit) return false;
  nextCell = storeCell(
    nextCell,
    name,
    load<i32>(cell, 4) & ((1 << TAPE_SHIFT) - 1),
    load<i32>(cell, 8),
    load<i32>(cell, 12),
  );
  names |= 1 << name;
  return true;
}

function isAmong(name: i32, columns: i32): bool {
  for (let at = columns + 4; at < listEnd(columns); at += 4) if (load<i32>(load<i32>(at)) === name) return true;
  return false;
}
