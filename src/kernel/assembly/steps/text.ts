// Steps that make a value of text.

import { MISS_COPIES, MISS_WRITES_NOTHING } from "../../instructions";
import {
  ARRAY,
  ASCII,
  HALVES,
  HAS_SPECIAL_TEXT,
  INPUT,
  NULL,
  RESULT,
  SCRATCH,
  SCRATCH_BYTES,
  UNESCAPED,
} from "../../layout";
import { byteAt, copyBytes, putByte, textKind } from "../bytes";
import { hashBytes } from "../murmur";
import { sha1Prefix } from "../sha1";
import { writeEscaped } from "../writer";
import { look } from "./access";
import { holdInteger } from "./numbers";
import { callHost, constantBytes, constantLength, indexOf, listEnd, lookUp } from "./operands";
import { isMissingOrNull, UNNOTED } from "./row";
import {
  hasRoom,
  hold,
  holdCell,
  holdConstant,
  holdMade,
  holdMadeText,
  holdText,
  holdTextOf,
  made,
  madeLimit,
  NO_VALUE,
  valueEnd,
  valueKind,
  valueStart,
} from "./value";

const QUOTE = 0x22;
/** The start and end of each text that is being joined. */
const PARTS = SCRATCH;

/** After `join`: whether a column had no value, and a hash of the values' lengths, as `keyFromColumns` makes it. */
export let lackedValue = false;
export let lengthsHash = 0;

export function lowercase(cell: i32, host: i32): bool {
  if (!holdText(cell)) return false;
  if (valueKind !== ASCII) return mapInHost(host);
  const length = valueEnd - valueStart;
  if (!hasRoom(length)) return false;
  const from = valueStart;
  const to = made;
  for (let at = 0; at < length; at++) {
    const byte = byteAt(from + at);
    store<u8>(to + at, byte | (i32(((byte - 0x41) as u32) < 26) << 5));
  }
  return holdMade(ASCII, to + length);
}

/** The host writes the new text at `made`, and gives its length, or -1. */
export function mapInHost(host: i32): bool {
  store<i32>(RESULT, madeLimit - made);
  const length = callHost(host, valueStart, valueEnd, made) as i32;
  return length >= 0 && holdMadeText(made + length);
}

export function sha52(cell: i32): bool {
  if (!holdTextOf(cell) || valueEnd - valueStart > SCRATCH_BYTES >> 1) return false;
  copyBytes(SCRATCH, valueStart, valueEnd - valueStart);
  return holdInteger(sha1Prefix(SCRATCH, valueEnd - valueStart) as i64);
}

export function murmur63(cell: i32): bool {
  if (!holdTextOf(cell)) return false;
  hashBytes(valueStart, valueEnd - valueStart, RESULT);
  // `putHeld` takes INPUT off both, as it does for a span.
  return hold(HALVES, INPUT + load<i32>(RESULT), INPUT + load<i32>(RESULT, 4));
}

export function toText(cell: i32): bool {
  return holdTextOf(cell) && (valueStart < valueEnd || hold(NULL, made, made));
}

export function replaceFromTable(cell: i32, table: i32, onMiss: i32, takesOnlyText: bool): bool {
  if (!(takesOnlyText ? holdText(cell) : holdTextOf(cell))) return false;
  const found = lookUp(table, valueStart, valueEnd - valueStart);
  if (found || onMiss > MISS_COPIES) return holdConstant(found ? found : onMiss);
  if (onMiss === MISS_WRITES_NOTHING) return hold(NO_VALUE, 0, 0);
  return onMiss === MISS_COPIES && (load<i32>(cell, 4) <= UNESCAPED || holdCell(cell));
}

/** Holds the texts of the columns that have a value, with the separator between them. */
export function join(columns: i32, separator: i32): bool {
  if (8 * load<i32>(columns) > SCRATCH_BYTES) return false;
  let partsEnd = PARTS;
  lackedValue = false;
  // Reading a text may make one, so all are read before any is written.
  for (let at = columns + 4; at < listEnd(columns); at += 4) {
    const cell = look(load<i32>(at));
    if (cell === UNNOTED) return false;
    if (isMissingOrNull(cell)) lackedValue = true;
    else {
      if (!holdTextOf(cell)) return false;
      store<i32>(partsEnd, valueStart);
      store<i32>(partsEnd, valueEnd - valueStart, 4);
      partsEnd += 8;
    }
  }
  let out = made;
  lengthsHash = 0;
  for (let part = PARTS; part < partsEnd; part += 8) {
    const length = load<i32>(part, 4);
    if (!hasRoom(out - made + length + constantLength(separator))) return false;
    if (part > PARTS) out = copyBytes(out, constantBytes(separator), constantLength(separator));
    out = copyBytes(out, load<i32>(part), length);
    lengthsHash =
      (lengthsHash ^ ((textKind(out - length, out) === ASCII ? length : unitsIn(out - length, out)) + 1)) * 0x9e3779b1;
    lengthsHash ^= lengthsHash >>> 15;
  }
  return holdMadeText(out);
}

/** The length in UTF-16. */
function unitsIn(at: i32, end: i32): i32 {
  let units = 0;
  for (; at < end; at++) units += i32((byteAt(at) & 0xc0) !== 0x80) + i32(byteAt(at) >= 0xf0);
  return units;
}

/** Holds an array of the pieces between separators. */
export function split(cell: i32, separator: i32): bool {
  if (!holdText(cell) || !hasRoom(6 * (valueEnd - valueStart) + 4)) return false;
  let out = made;
  for (let at = valueStart; at <= valueEnd; ) {
    const found = indexOf(at, valueEnd, separator);
    const end = found ? found : valueEnd;
    out = putByte(writeEscaped(putByte(putByte(out, 0x2c), QUOTE), at, end), QUOTE);
    at = end + constantLength(separator);
  }
  // The bracket takes the place of the first comma.
  store<u8>(made, 0x5b);
  return holdMade(valueKind === ASCII ? ARRAY : ARRAY | HAS_SPECIAL_TEXT, putByte(out, 0x5d));
}
