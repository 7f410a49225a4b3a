import {
  BLANK,
  ESCAPED,
  HALVES,
  HAS_NON_FINITE,
  INPUT,
  LOADED,
  RESULT,
  SCANNED,
  SCRATCH_BYTES,
  TOKEN_NAME,
  UNFINISHED,
} from "../layout";
import { byteAt, storeCell, takeHighByte } from "./bytes";
import {
  CLOSE_BRACE,
  COMMA,
  fail,
  faultAt,
  faultStatus,
  kind,
  OPEN_BRACE,
  QUOTE,
  readColon,
  readString,
  readValue,
  skipSpace,
} from "./json-values";
import { entryLength, entryName, findKey, guessKey, nameBits, nestedStart, RECORD_START } from "./keys";

let nextCell = 0;
let kindsSeen = 0;

/** Validates each record and writes its cells, then its token, then `spare` free cells. Returns the cells used. */
export function scanJson(spans: i32, count: i32, scanned: i32, cells: i32, spare: i32, depth: i32): i32 {
  nextCell = cells;
  for (; count > 0; count--, spans += 12, scanned += SCANNED * 4) {
    const start = INPUT + load<i32>(spans);
    const end = INPUT + load<i32>(spans, 4);
    const firstCell = nextCell;
    const following = byteAt(end);
    store<u8>(end, 0);
    const status = scanRecord(start, end, depth);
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
  readMembers(INPUT + start, nestedStart(parentName), SCRATCH_BYTES);
  store<i32>(RESULT, nameBits(cells, nextCell));
  return (nextCell - cells) >> 4;
}

function scanRecord(at: i32, end: i32, depth: i32): i32 {
  kindsSeen = 0;
  at = skipSpace(at);
  if (at === end) return BLANK;
  at = byteAt(at) === OPEN_BRACE ? readMembers(at, RECORD_START, depth - 1) : fail(at);
  if (!at) return faultStatus;
  at = skipSpace(at);
  if (at === end) return kindsSeen & HAS_NON_FINITE ? UNFINISHED : LOADED;
  fail(at);
  return faultStatus;
}

function readMembers(at: i32, previousKey: i32, depth: i32): i32 {
  at = inline.always(skipSpace(at + 1));
  if (byteAt(at) === CLOSE_BRACE) return at + 1;
  while (true) {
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
    const start = inline.always(readColon(at));
    at = start ? inline.always(readValue(start, depth)) : 0;
    if (!at) return 0;
    const quotes = kind <= ESCAPED ? 1 : 0;
    nextCell = storeCell(nextCell, entryName(key), kind, start + quotes - INPUT, at - quotes - INPUT);
    kindsSeen |= kind;
    at = inline.always(skipSpace(at));
    if (byteAt(at) !== COMMA) return byteAt(at) === CLOSE_BRACE ? at + 1 : fail(at);
    at = inline.always(skipSpace(at + 1));
    previousKey = key;
  }
}
