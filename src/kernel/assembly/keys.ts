// A cache from a JSON key's bytes to its name id. An entry is [name, length and flags, next guess, other guess,
// bytes…], and the bytes include the closing quote. Records mostly repeat their key order, so guessing the next key saves finding its
// end and hashing it.
import {
  ASCII,
  DELETED,
  HAS_SPECIAL_TEXT,
  INPUT,
  KEY_ARENA,
  KEY_SLOT_COUNT,
  KEY_SLOTS,
  NAME_STAMP_COUNT,
  NAME_STAMPS,
  PADDING,
  PAIR_SLOT_COUNT,
  PAIR_SLOTS,
} from "../layout";
import { copyBytes, quickHash, sameBytes, textKind } from "./bytes";

/** Asks JavaScript for the name that a key spells. */
declare function nameOfKey(start: i32, end: i32): i32;

const HEADER = 16;
const LONGEST_KEY = 512;
const MOST_PROBES = 8;

/** A dummy entry whose guesses are for a record's first key. */
export const RECORD_START = KEY_ARENA;
/** Dummy entries for the first key of a nested object. The parent's name picks one. */
const NESTED_START = KEY_ARENA + HEADER;
const NESTED_STARTS = 64;
/** A scratch entry for a key that is not cached. */
const UNKEPT = NESTED_START + NESTED_STARTS * HEADER;
const FIRST_ENTRY = UNKEPT + HEADER;

let free = FIRST_ENTRY;

export function forgetKeys(): void {
  memory.fill(KEY_SLOTS, 0, KEY_SLOT_COUNT * 4);
  memory.fill(KEY_ARENA, 0, FIRST_ENTRY - KEY_ARENA);
  memory.fill(PAIR_SLOTS, 0, PAIR_SLOT_COUNT * 16);
  free = FIRST_ENTRY;
}

export function nestedStart(parentName: i32): i32 {
  return NESTED_START + HEADER * (parentName & (NESTED_STARTS - 1));
}

export function entryName(entry: i32): i32 {
  return load<i32>(entry);
}

export function entryLength(entry: i32): i32 {
  return load<u16>(entry, 4) as i32;
}

/** HAS_SPECIAL_TEXT, unless the key is plain ASCII. */
export function entryFlags(entry: i32): i32 {
  return load<u16>(entry, 6) as i32;
}

/** The entry for the key at `at` if it has lately followed `previous`, or else 0. */
export function guessKey(previous: i32, at: i32): i32 {
  const first = load<i32>(previous, 8);
  if (first && inline.always(sameBytes(first + HEADER, at, entryLength(first)))) return first;
  const second = load<i32>(previous, 12);
  return second && sameBytes(second + HEADER, at, entryLength(second)) ? second : 0;
}

export function findKey(previous: i32, at: i32, length: i32): i32 {
  const entry = length > LONGEST_KEY ? 0 : lookUp(at, length);
  if (!entry) {
    store<i32>(UNKEPT, nameOfKey(at - INPUT, at + length - 1 - INPUT));
    return UNKEPT;
  }
  store<i32>(previous, load<i32>(previous, 8), 12);
  store<i32>(previous, entry, 8);
  return entry;
}

let stamp = 0;

export function startCountingUses(): void {
  stamp++;
}

/** False if the name may have been used since `startCountingUses`. */
export function isFirstUse(name: i32): bool {
  const mark = NAME_STAMPS + 4 * (name & (NAME_STAMP_COUNT - 1));
  const earlier = load<i32>(mark);
  store<i32>(mark, stamp);
  return earlier !== stamp;
}

/** A bit for each of the cells' names, by its id modulo 32; or 0 if one of them may be there twice. */
export function nameBits(cell: i32, end: i32): i32 {
  let bits = 0;
  startCountingUses();
  for (; cell < end; cell += 16) {
    const name = load<i32>(cell);
    if (name === DELETED) continue;
    if (!inline.always(isFirstUse(name))) return 0;
    bits |= 1 << name;
  }
  return bits;
}

function lookUp(at: i32, length: i32): i32 {
  const hash = quickHash(at, length);
  for (let probe = 0; probe < MOST_PROBES; probe++) {
    const slot = KEY_SLOTS + 4 * ((hash + probe) & (KEY_SLOT_COUNT - 1));
    const entry = load<i32>(slot);
    if (!entry) return add(slot, at, length);
    if (entryLength(entry) === length && sameBytes(entry + HEADER, at, length)) return entry;
  }
  return 0;
}

function add(slot: i32, at: i32, length: i32): i32 {
  const entry = free;
  if (entry + HEADER + length + PADDING > NAME_STAMPS) return 0;
  store<i32>(entry, nameOfKey(at - INPUT, at + length - 1 - INPUT));
  store<u16>(entry, length, 4);
  store<u16>(entry, textKind(at, at + length - 1) === ASCII ? 0 : HAS_SPECIAL_TEXT, 6);
  store<i64>(entry, 0, 8);
  free = (copyBytes(entry + HEADER, at, length) + 7) & ~7;
  store<i32>(slot, entry);
  return entry;
}
