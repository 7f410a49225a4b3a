import {
  ASCII,
  BLANK,
  DELETED,
  ESCAPED,
  HALVES,
  HAS_NON_FINITE,
  INPUT,
  KIND_MASK,
  LOADED,
  OBJECT,
  RESULT,
  SCANNED,
  SCRATCH_BYTES,
  TAPE,
  TAPE_SHIFT,
  TOKEN_NAME,
  UNFINISHED,
} from "../layout";
import { byteAt, findUnusual, storeCell, takeHighByte } from "./bytes";
import {
  CLOSE_BRACE,
  COLON,
  COMMA,
  closeContainer,
  fail,
  faultAt,
  faultStatus,
  kind,
  OPEN_BRACE,
  openContainer,
  QUOTE,
  readColon,
  readString,
  readValue,
  skipSpace,
} from "./json-values";
import { entryFlags, entryLength, entryName, findKey, guessKey, nameBits, nestedStart, RECORD_START } from "./keys";

const TAPED_LEVELS = 32;

let nextCell = 0;
let kindsSeen = 0;
let tapeEnd = TAPE;

/** Validates each record and writes its cells, then its token, then `spare` free cells. Returns the cells used. */
export function scanJson(spans: i32, count: i32, scanned: i32, cells: i32, spare: i32, depth: i32, tapes: bool): i32 {
  clearTape();
  nextCell = cells;
  for (; count > 0; count--, spans += 12, scanned += SCANNED * 4) {
    const start = INPUT + load<i32>(spans);
    const end = INPUT + load<i32>(spans, 4);
    const firstCell = nextCell;
    const following = byteAt(end);
    store<u8>(end, 0);
    const status = scanRecord(start, end, depth, tapes && hasTapeFor(end - start) ? TAPED_LEVELS : 0);
    store<u8>(end, following);
    store<i32>(scanned, status);
    store<i32>(scanned, (firstCell - cells) >> 4, 4);
    if (status > UNFINISHED) {
      store<i32>(scanned, faultAt - start, 8);
      nextCell = firstCell;
      takeHighByte();
    } else {
      nextCell = storeCell(nextCell, TOKEN_NAME, HALVES, load<i32>(scanned, 12), load<i32>(scanned, 16));
      store<i32>(scanned, (nextCell - firstCell) >> 4, 8);
      store<i32>(scanned, nameBits(firstCell, nextCell), 24);
      nextCell += spare << 4;
    }
  }
  return (nextCell - cells) >> 4;
}

/** Writes the cells of an object that `scanJson` has validated, and returns how many. RESULT gets their name bits. */
export function scanMembers(start: i32, parentName: i32, cells: i32): i32 {
  nextCell = cells;
  readMembers(INPUT + start, nestedStart(parentName), SCRATCH_BYTES, 0);
  store<i32>(RESULT, nameBits(cells, nextCell));
  return (nextCell - cells) >> 4;
}

function scanRecord(at: i32, end: i32, depth: i32, levels: i32): i32 {
  at = skipSpace(at);
  if (at === end) return BLANK;
  at = byteAt(at) === OPEN_BRACE ? readMembers(at, RECORD_START, depth - 1, levels) : fail(at);
  if (!at) return faultStatus;
  at = skipSpace(at);
  if (at === end) return kindsSeen & HAS_NON_FINITE ? UNFINISHED : LOADED;
  fail(at);
  return faultStatus;
}

/**
 * Writes a cell for each member from `nextCell` on, and sets `kindsSeen`. Within `levels` more levels, the members of an
 * object go to the tape: each object's cell is followed by theirs, and those by a DELETED one.
 */
function readMembers(at: i32, previousKey: i32, depth: i32, levels: i32): i32 {
  let cell = nextCell;
  let kinds = 0;
  at = inline.always(skipSpace(at + 1));
  while (byteAt(at) !== CLOSE_BRACE || cell > nextCell) {
    if (byteAt(at) !== QUOTE) return fail(at);
    at++;
    let key = inline.always(guessKey(previousKey, at));
    if (key) at += entryLength(key);
    else {
      const keyEnd = readString(at);
      if (!keyEnd) return 0;
      key = findKey(previousKey, at, keyEnd - at);
      at = keyEnd;
    }
    previousKey = key;
    const name = entryName(key);
    kinds |= entryFlags(key);
    const start = byteAt(at) === COLON && byteAt(at + 1) > 0x20 ? at + 1 : readColon(at);
    if (!start) return 0;
    const first = byteAt(start);
    const plainEnd = first === QUOTE ? inline.always(findUnusual(start + 1)) : 0;
    if (plainEnd && byteAt(plainEnd) === QUOTE) {
      cell = storeCell(cell, name, ASCII, start + 1 - INPUT, plainEnd - INPUT);
      at = plainEnd + 1;
    } else if (first === OPEN_BRACE && levels > 0 && depth > 0) {
      const floor = nextCell;
      const isOnTape = cell < INPUT;
      const members = isOnTape ? cell + 16 : tapeEnd;
      at = tapeObject(start, name, depth, levels, members);
      if (!at) return 0;
      kinds |= kind;
      storeCell(cell, name, kind | (((members - TAPE + 16) >> 4) << TAPE_SHIFT), start - INPUT, at - INPUT);
      cell = isOnTape ? tapeEnd : cell + 16;
      nextCell = floor;
    } else {
      at = inline.always(readValue(start, depth));
      if (!at) return 0;
      const quotes = i32(kind <= ESCAPED);
      kinds |= kind;
      cell = storeCell(cell, name, kind, start + quotes - INPUT, at - quotes - INPUT);
    }
    if (byteAt(at) === COMMA && byteAt(at + 1) > 0x20) at++;
    else {
      at = skipSpace(at);
      if (byteAt(at) === CLOSE_BRACE) break;
      if (byteAt(at) !== COMMA) return fail(at);
      at = skipSpace(at + 1);
    }
  }
  nextCell = cell;
  kindsSeen = kinds;
  return at + 1;
}

/** Reads an object as `readValue` does, and writes its members to the tape from `members` to `tapeEnd`. */
function tapeObject(at: i32, name: i32, depth: i32, levels: i32, members: i32): i32 {
  const outer = openContainer();
  nextCell = members;
  const end = readMembers(at, nestedStart(name), depth - 1, levels - 1);
  if (!end) return 0;
  tapeEnd = storeCell(nextCell, DELETED, 0, 0, 0);
  return closeContainer(outer, OBJECT | (kindsSeen & ~KIND_MASK), end);
}

/** The address of the members of an object that has been validated, or 0 if there is no room. They last until the next call. */
export function tapeMembers(start: i32, end: i32, name: i32): i32 {
  const members = tapeEnd;
  if (!hasTapeFor(end - start)) return 0;
  tapeObject(start, name, SCRATCH_BYTES, TAPED_LEVELS, members);
  tapeEnd = members;
  return members;
}

export function clearTape(): void {
  tapeEnd = TAPE;
}

/** An object of five bytes takes two cells. */
function hasTapeFor(length: i32): bool {
  return length < (INPUT - tapeEnd - 64) >> 3;
}
