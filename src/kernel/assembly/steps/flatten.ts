// Opens nested objects in one pass over their text, which the scanner has validated. If two names meet, it declines.
import { DELETED, ESCAPED, INPUT, KIND_MASK, OBJECT, SCRATCH_BYTES, TOKEN_NAME, WORK_ROW_BYTES } from "../../layout";
import { byteAt, storeCell } from "../bytes";
import { CLOSE_BRACE, COMMA, kind, OPEN_BRACE, readColon, readString, readValue, skipSpace } from "../json-values";
import { entryLength, entryName, findKey, guessKey, isFirstUse, nestedStart, startCountingUses } from "../keys";
import { derivedName } from "./names";
import { listEnd } from "./operands";
import { look, rowEnd, rowStart, setRow, spareRow, UNNOTED } from "./row";

const DEEPEST = 32;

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
  for (let cell = rowStart; cell < rowEnd; cell += 16) {
    const name = load<i32>(cell);
    if (name === DELETED) continue;
    if (!isFirstUse(name)) return false;
    const text = INPUT + load<i32>(cell, 8);
    const isObject = (load<i32>(cell, 4) & KIND_MASK) === OBJECT && name !== TOKEN_NAME;
    if (isObject && depth > 0 && (!columns || isAmong(name, columns)) && hasMembers(text)) {
      if (!open(name, text, depth, 0)) return false;
    } else if (!append(name, load<i32>(cell, 4), load<i32>(cell, 8), load<i32>(cell, 12))) return false;
  }
  setRow(start, nextCell, names);
  return true;
}

/** Returns the address after the object, or 0. */
function open(parent: i32, at: i32, depth: i32, level: i32): i32 {
  if (level === DEEPEST) return 0;
  let previousKey = nestedStart(parent);
  do {
    at = inline.always(skipSpace(at + 1)) + 1;
    let key = inline.always(guessKey(previousKey, at));
    if (!key) {
      const keyEnd = readString(at);
      key = findKey(previousKey, at, keyEnd - at);
      at = keyEnd;
    } else at += entryLength(key);
    previousKey = key;
    const name = entryName(key) === TOKEN_NAME ? -1 : inline.always(derivedName(namer, parent, entryName(key)));
    if (name < 0 || !inline.always(isFirstUse(name))) return 0;
    const start = inline.always(readColon(at));
    if (depth > 1 && byteAt(start) === OPEN_BRACE && hasMembers(start)) at = open(name, start, depth - 1, level + 1);
    else {
      at = inline.always(readValue(start, SCRATCH_BYTES));
      const quotes = kind <= ESCAPED ? 1 : 0;
      if (!inline.always(append(name, kind, start + quotes - INPUT, at - quotes - INPUT))) return 0;
    }
    if (!at) return 0;
    at = inline.always(skipSpace(at));
  } while (byteAt(at) === COMMA);
  return at + 1;
}

function append(name: i32, cellKind: i32, a: i32, b: i32): bool {
  if (nextCell === cellsLimit) return false;
  nextCell = storeCell(nextCell, name, cellKind, a, b);
  names |= 1 << name;
  return true;
}

function hasMembers(object: i32): bool {
  return byteAt(skipSpace(object + 1)) !== CLOSE_BRACE;
}

function isAmong(name: i32, columns: i32): bool {
  for (let at = columns + 4; at < listEnd(columns); at += 4) if (load<i32>(load<i32>(at)) === name) return true;
  return false;
}
