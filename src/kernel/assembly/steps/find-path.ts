// Finds what a path leads to in a column's JSON. It gives up on an object with an escaped key or with the path's key
// twice, and on a wildcard that meets no array.
import { INDEX_KEY, MEMBER_KEY, NO_HOST } from "../../instructions";
import {
  ARRAY,
  ESCAPED,
  HAS_SPACE,
  INPUT,
  KIND_MASK,
  NULL,
  OBJECT,
  TAPE_SHIFT,
  UNESCAPED,
  WORK_ROW_BYTES,
} from "../../layout";
import { byteAt, sameBytes, storeCell } from "../bytes";
import { kind, OPEN_BRACE, OPEN_BRACKET, QUOTE, readValue } from "../json-values";
import { entryName, findKey, guessKey, nestedStart } from "../keys";
import { writeCompact } from "../writer";
import { findQuoting, firstChild, nextChild, skipValue } from "./json-walk";
import { constantBytes, constantLength } from "./operands";
import { MISSING, spareRow } from "./row";
import { isSuspect } from "./suspects";
import { hasRoom, made, madeLimit, startMaking } from "./value";

/** A site is one value that was found: a cell for it, and then the addresses of its key, its start and its end. */
export const SITE_BYTES = 32;
export const SITE_KEY = 16;
export const SITE_START = 20;
export const SITE_END = 24;
export const KEY_BYTES = 8;
/** The bits of a container's kind that say what lies within it. */
export const WITHIN = ((1 << TAPE_SHIFT) - 1) & ~KIND_MASK & ~HAS_SPACE;

export let sitesStart = 0;
export let sitesEnd = 0;
/** If an object lacked a key: the address of that key in the path, and of the object's closing brace. Else 0. */
export let lackedKey = 0;
export let lackingEnd = 0;
export let keysEnd = 0;
let rootFlags = 0;
let suspectHost = NO_HOST;

export function firstKey(path: i32): i32 {
  return path + 20;
}

/**
 * Lists the sites in the cell `root`, which may be MISSING. With a `host` for `isSuspect`, it also gives up on an
 * object that lacks a key and has a suspect one, on a key that meets an array, and on text that may be JSON.
 */
export function findSites(root: i32, path: i32, host: i32): bool {
  sitesStart = sitesEnd = spareRow();
  lackedKey = 0;
  keysEnd = firstKey(path) + KEY_BYTES * load<i32>(path, 16);
  suspectHost = host;
  if (root === MISSING) return true;
  if (!holdsContainer(root)) {
    if ((load<i32>(root, 4) & KIND_MASK) <= UNESCAPED && mayBeJsonText(INPUT + load<i32>(root, 8))) return false;
    const key = load<i32>(firstKey(path));
    return key === MEMBER_KEY || key === INDEX_KEY || (load<i32>(root, 4) & KIND_MASK) === NULL;
  }
  if (!makeCompact(root)) return false;
  rootFlags = load<i32>(root, 4) & WITHIN;
  return visit(0, INPUT + load<i32>(root, 8), 0, firstKey(path));
}

export function holdsContainer(cell: i32): bool {
  const type = load<i32>(cell, 4) & KIND_MASK;
  return type === OBJECT || type === ARRAY;
}

export function makeCompact(cell: i32): bool {
  if (!(load<i32>(cell, 4) & HAS_SPACE)) return true;
  if (!hasRoom(load<i32>(cell, 12) - load<i32>(cell, 8))) return false;
  const end = writeCompact(made, INPUT + load<i32>(cell, 8), INPUT + load<i32>(cell, 12));
  takeMade(cell, 0, end);
  return true;
}

/** Gives a container's cell the JSON from `made` to `end`, within which `flags` may be new. */
export function takeMade(cell: i32, flags: i32, end: i32): void {
  storeCell(cell, load<i32>(cell), (load<i32>(cell, 4) & (KIND_MASK | WITHIN)) | flags, made - INPUT, end - INPUT);
  startMaking(end, madeLimit);
}

/** Follows the path from `key` on, in the value from `start` to `end`. */
function visit(from: i32, start: i32, end: i32, key: i32): bool {
  if (key === keysEnd) return addSite(from, start, end);
  const first = byteAt(start);
  if (first === QUOTE && mayBeJsonText(start + 1)) return false;
  if (load<i32>(key) === MEMBER_KEY)
    return first === OPEN_BRACE ? visitMember(start, key) : first !== OPEN_BRACKET || suspectHost === NO_HOST;
  if (load<i32>(key) === INDEX_KEY) return first !== OPEN_BRACKET || visitItem(start, key);
  if (first !== OPEN_BRACKET) return first === 0x6e;
  for (let item = firstChild(start); item; ) {
    const itemEnd = skipValue(item);
    if (!visit(item, item, itemEnd, key + KEY_BYTES)) return false;
    item = nextChild(itemEnd);
  }
  return true;
}

/** Only where there is a host. A backslash may spell white space. */
function mayBeJsonText(start: i32): bool {
  const first = byteAt(start);
  return suspectHost !== NO_HOST && (first === OPEN_BRACE || first === OPEN_BRACKET || first === 0x5c || first <= 0x20);
}

function visitMember(object: i32, key: i32): bool {
  const label = load<i32>(key, 4);
  const length = constantLength(label);
  let found = 0;
  let foundEnd = 0;
  let end = object + 1;
  for (let member = firstChild(object); member; member = nextChild(end)) {
    const quote = inline.always(findQuoting(member + 1));
    if (byteAt(quote) !== QUOTE) return false;
    end = inline.always(skipValue(quote + 2));
    if (quote + 2 - member !== length || !sameBytes(member, constantBytes(label), length)) continue;
    if (found) return false;
    found = member;
    foundEnd = end;
  }
  if (found) return visit(found, found + length, foundEnd, key + KEY_BYTES);
  lackedKey = key;
  lackingEnd = end;
  return suspectHost === NO_HOST || !hasSuspectKey(object, key);
}

function hasSuspectKey(object: i32, key: i32): bool {
  let previous = nestedStart(key >> 3);
  for (let member = firstChild(object); member; ) {
    const quote = findQuoting(member + 1);
    const guess = guessKey(previous, member + 1);
    previous = guess ? guess : findKey(previous, member + 1, quote - member);
    if (isSuspect(entryName(previous), suspectHost)) return true;
    member = nextChild(skipValue(quote + 2));
  }
  return false;
}

function visitItem(array: i32, key: i32): bool {
  let index = load<i32>(key, 4);
  if (index < 0) for (let each = firstChild(array); each; each = nextChild(skipValue(each))) index++;
  let item = index < 0 ? 0 : firstChild(array);
  for (; item && index > 0; index--) item = nextChild(skipValue(item));
  return !item || visit(item, item, skipValue(item), key + KEY_BYTES);
}

function addSite(from: i32, start: i32, end: i32): bool {
  if (sitesEnd === sitesStart + WORK_ROW_BYTES) return false;
  const first = byteAt(start);
  if (first === OPEN_BRACE || first === OPEN_BRACKET)
    storeCell(sitesEnd, 0, (first === OPEN_BRACE ? OBJECT : ARRAY) | rootFlags, start - INPUT, end - INPUT);
  else {
    readValue(start, 0);
    const quotes = i32(kind <= ESCAPED);
    storeCell(sitesEnd, 0, kind, start + quotes - INPUT, end - quotes - INPUT);
  }
  storeCell(sitesEnd + SITE_KEY, from, start, end, 0);
  sitesEnd += SITE_BYTES;
  return true;
}
