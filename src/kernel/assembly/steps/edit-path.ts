// Changes the sites that `findSites` has listed. The column gets new JSON, and whatever else it holds is copied as it is.
import { MEMBER_KEY } from "../../instructions";
import { ASCII, HALVES, HAS_LONG, HAS_SPECIAL_TEXT, INPUT, KIND_MASK, OBJECT, UNESCAPED } from "../../layout";
import { byteAt, copyBytes, putByte, storeCell } from "../bytes";
import { CLOSE_BRACE, COMMA, OPEN_BRACE, readValue } from "../json-values";
import { writeValue } from "../writer";
import {
  firstKey,
  holdsContainer,
  KEY_BYTES,
  keysEnd,
  lackedKey,
  lackingEnd,
  SITE_BYTES,
  SITE_END,
  SITE_KEY,
  SITE_START,
  sitesEnd,
  sitesStart,
  takeMade,
  WITHIN,
} from "./find-path";
import { constantBytes, constantLength } from "./operands";
import { hasRoom, made, madeLimit, startMaking } from "./value";

/** A site whose cell has this name has been given a new value. */
export const CHANGED = 1;
/** Room for a value that has no span, or is written longer than its span. */
const SLACK = 32;

let mostDepth = 0;

export function limitDepth(depth: i32): void {
  mostDepth = depth;
}

/** Writes the sites that have changed. */
export function replaceSites(root: i32, path: i32): bool {
  const rootEnd = INPUT + load<i32>(root, 12);
  let copied = INPUT + load<i32>(root, 8);
  let out = made;
  let flags = 0;
  for (let site = sitesStart; site < sitesEnd; site += SITE_BYTES) {
    if (load<i32>(site) !== CHANGED) continue;
    if (!fits(site, path, out - made + rootEnd - copied)) return false;
    out = writeCell(copyBytes(out, copied, load<i32>(site, SITE_START) - copied), site);
    copied = load<i32>(site, SITE_END);
    flags |= flagsOf(site);
  }
  if (out > made) takeMade(root, flags, copyBytes(out, copied, rootEnd - copied));
  return true;
}

/** Takes the sites out. Each is a member, of an object of its own. */
export function deleteSites(root: i32): bool {
  const rootEnd = INPUT + load<i32>(root, 12);
  let copied = INPUT + load<i32>(root, 8);
  if (!hasRoom(rootEnd - copied)) return false;
  let out = made;
  for (let site = sitesStart; site < sitesEnd; site += SITE_BYTES) {
    const key = load<i32>(site, SITE_KEY);
    const end = load<i32>(site, SITE_END);
    const followsComma = byteAt(key - 1) === COMMA;
    out = copyBytes(out, copied, key - i32(followsComma) - copied);
    copied = end + i32(!followsComma && byteAt(end) === COMMA);
  }
  takeMade(root, 0, copyBytes(out, copied, rootEnd - copied));
  return true;
}

/** Adds the cell's value to the object that lacked a key, inside new objects for the keys after that one. */
export function insertMember(root: i32, path: i32, cell: i32): bool {
  return lackedKey !== 0 && insert(root, path, cell, lackedKey, lackingEnd);
}

/** As `insertMember`, for a column that is missing. `root` is a cell for it. */
export function makeRoot(root: i32, path: i32, cell: i32): bool {
  if (!hasRoom(2)) return false;
  const start = made;
  startMaking(putByte(putByte(start, OPEN_BRACE), CLOSE_BRACE), madeLimit);
  storeCell(root, load<i32>(root), OBJECT, start - INPUT, made - INPUT);
  return insert(root, path, cell, firstKey(path), start + 1);
}

function insert(root: i32, path: i32, cell: i32, first: i32, at: i32): bool {
  const start = INPUT + load<i32>(root, 8);
  const end = INPUT + load<i32>(root, 12);
  let length = end - start;
  let flags = flagsOf(cell);
  for (let key = first; key < keysEnd; key += KEY_BYTES) {
    if (load<i32>(key) !== MEMBER_KEY) return false;
    length += constantLength(load<i32>(key, 4)) + 2;
    flags |= load<i32>(load<i32>(key, 4));
  }
  if (!fits(cell, path, length)) return false;
  let out = copyBytes(made, start, at - start);
  if (byteAt(at - 1) !== OPEN_BRACE) out = putByte(out, COMMA);
  for (let key = first; key < keysEnd; key += KEY_BYTES) {
    if (key > first) out = putByte(out, OPEN_BRACE);
    out = copyBytes(out, constantBytes(load<i32>(key, 4)), constantLength(load<i32>(key, 4)));
  }
  out = writeCell(out, cell);
  for (let key = first + KEY_BYTES; key < keysEnd; key += KEY_BYTES) out = putByte(out, CLOSE_BRACE);
  takeMade(root, flags, copyBytes(out, at, end - at));
  return true;
}

/** Whether there is room for the cell's value besides `length` other bytes, and it is not too deep at the path. */
function fits(cell: i32, path: i32, length: i32): bool {
  const kind = load<i32>(cell, 4);
  const span = kind === HALVES ? 0 : load<i32>(cell, 12) - load<i32>(cell, 8);
  const levels = mostDepth - load<i32>(path, 16) - 1;
  if (levels < 0 || !hasRoom(length + (kind === UNESCAPED ? 6 * span : span) + SLACK)) return false;
  return !holdsContainer(cell) || readValue(INPUT + load<i32>(cell, 8), levels) !== 0;
}

function writeCell(out: i32, cell: i32): i32 {
  return writeValue(out, load<i32>(cell, 4), load<i32>(cell, 8), load<i32>(cell, 12));
}

function flagsOf(cell: i32): i32 {
  const kind = load<i32>(cell, 4);
  if ((kind & KIND_MASK) <= UNESCAPED) return kind === ASCII ? 0 : HAS_SPECIAL_TEXT;
  return kind === HALVES ? HAS_LONG : kind & WITHIN;
}
