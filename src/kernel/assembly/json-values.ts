// Validates one JSON value. Each function returns the address after what it read, or 0 at a fault.
// The caller puts a zero byte after the record, which stops every loop here.
import {
  ARRAY,
  ASCII,
  ESCAPED,
  FALSE,
  FLOAT,
  HAS_FLOAT,
  HAS_LONG,
  HAS_NON_FINITE,
  HAS_SPACE,
  HAS_SPECIAL_TEXT,
  INTEGER,
  KIND_MASK,
  LONG,
  MALFORMED,
  NULL,
  OBJECT,
  SCRATCH,
  TOO_DEEP,
  TRUE,
  UTF8,
} from "../layout";
import { byteAt, findSpecial, findUnusual, skipDigits, takeHighByte, wordAt } from "./bytes";

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_BRACE = 0x7b;
export const CLOSE_BRACE = 0x7d;
export const OPEN_BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const MINUS = 0x2d;
const ZERO = 0x30;

/** The kind of the value last read. */
export let kind = 0;
export let faultAt = 0;
export let faultStatus = 0;
/** What has been met since a container was opened, as bits of its kind. */
let met = 0;

/** Call it before reading a container's members. `closeContainer` takes the result. */
export function openContainer(): i32 {
  const outer = met;
  met = 0;
  return outer;
}

export function closeContainer(outer: i32, what: i32, end: i32): i32 {
  kind = what | met;
  met |= outer;
  return end;
}

export function fail(at: i32): i32 {
  faultAt = at;
  faultStatus = MALFORMED;
  return 0;
}

export function skipSpace(at: i32): i32 {
  for (let byte = byteAt(at); byte <= 0x20; byte = byteAt(++at)) {
    if (byte !== 0x20 && byte !== 9 && byte !== 10 && byte !== 13) break;
    met |= HAS_SPACE;
  }
  return at;
}

export function readValue(at: i32, depth: i32): i32 {
  const first = byteAt(at);
  if (first === QUOTE) return readString(at + 1);
  return first === OPEN_BRACE || first === OPEN_BRACKET ? readContainer(at, depth) : readScalar(at);
}

/** `at` is past the opening quote. */
export function readString(at: i32): i32 {
  at = inline.always(findUnusual(at));
  if (byteAt(at) === QUOTE) return found(ASCII, at + 1);
  let escaped = false;
  while (true) {
    at = inline.always(findSpecial(at, QUOTE));
    const byte = byteAt(at);
    if (byte === QUOTE) break;
    const length = byte === BACKSLASH ? escapeLength(at) : 0;
    if (!length) return fail(at);
    at += length;
    escaped = true;
  }
  const wide = takeHighByte();
  kind = escaped ? ESCAPED : wide ? UTF8 : ASCII;
  if (kind !== ASCII) met |= HAS_SPECIAL_TEXT;
  return at + 1;
}

function escapeLength(at: i32): i32 {
  const letter = byteAt(at + 1);
  if (letter === 0x75) return isHex(at + 2) && isHex(at + 3) && isHex(at + 4) && isHex(at + 5) ? 6 : 0;
  const named = letter === 0x62 || letter === 0x66 || letter === 0x6e || letter === 0x72 || letter === 0x74;
  return named || letter === QUOTE || letter === BACKSLASH || letter === 0x2f ? 2 : 0;
}

function readScalar(at: i32): i32 {
  const digits = byteAt(at) === MINUS ? at + 1 : at;
  if (isDigit(digits)) return readNumber(at, digits);
  const word = wordAt(at);
  if (word === 0x65757274) return found(TRUE, at + 4);
  if (word === 0x6c6c756e) return found(NULL, at + 4);
  if (word === 0x736c6166 && byteAt(at + 4) === 0x65) return found(FALSE, at + 5);
  // Python writes NaN and Infinity, so files hold them.
  if ((word & 0xffffff) === 0x4e614e) return found(NULL | HAS_NON_FINITE, at + 3);
  if (wordAt(digits) === 0x69666e49 && wordAt(digits + 4) === 0x7974696e)
    return found(NULL | HAS_NON_FINITE, digits + 8);
  return fail(at);
}

function readNumber(start: i32, digits: i32): i32 {
  const whole = byteAt(digits) === ZERO ? digits + 1 : inline.always(skipDigits(digits));
  let at = whole;
  let huge = whole - digits > 300;
  if (byteAt(at) === 0x2e) {
    if (!isDigit(++at)) return fail(at);
    at = inline.always(skipDigits(at));
  }
  if ((byteAt(at) | 0x20) === 0x65) {
    if (byteAt(++at) === MINUS || byteAt(at) === 0x2b) at++;
    if (!isDigit(at)) return fail(at);
    const exponent = at;
    at = skipDigits(at);
    huge = whole - digits > 200 || at - exponent > 2;
  }
  if (at > whole) return found(FLOAT | HAS_FLOAT | (huge ? HAS_LONG : 0), at);
  const negativeZero = digits > start && byteAt(digits) === ZERO;
  return found(whole - digits > 15 || negativeZero ? LONG | HAS_LONG : INTEGER, at);
}

/** Keeps its own stack of closing brackets, so that no nesting can overflow the real one. */
function readContainer(at: i32, depth: i32): i32 {
  let result = byteAt(at) === OPEN_BRACE ? OBJECT : ARRAY;
  let level = 0;
  const outer = openContainer();
  do {
    const first = byteAt(at);
    let entered = false;
    if (first === OPEN_BRACE || first === OPEN_BRACKET) {
      if (level >= depth) {
        faultStatus = TOO_DEEP;
        return 0;
      }
      store<u8>(SCRATCH + ++level, first + 2);
      at = skipSpace(at + 1);
      entered = byteAt(at) !== first + 2;
    } else {
      at = first === QUOTE ? readString(at + 1) : readScalar(at);
      if (!at) return 0;
      result |= kind & ~KIND_MASK;
    }
    if (!entered) {
      for (; level > 0; level--, at++) {
        at = skipSpace(at);
        if (byteAt(at) !== byteAt(SCRATCH + level)) break;
      }
      if (level === 0) break;
      if (byteAt(at) !== COMMA) return fail(at);
      at = skipSpace(at + 1);
    }
    if (byteAt(SCRATCH + level) === CLOSE_BRACE) at = readKey(at);
  } while (at);
  return closeContainer(outer, result, at);
}

function readKey(at: i32): i32 {
  if (byteAt(at) !== QUOTE) return fail(at);
  at = readString(at + 1);
  return at ? readColon(at) : 0;
}

export function readColon(at: i32): i32 {
  at = skipSpace(at);
  return byteAt(at) === COLON ? skipSpace(at + 1) : fail(at);
}

function found(what: i32, end: i32): i32 {
  kind = what;
  return end;
}

function isDigit(at: i32): bool {
  return ((byteAt(at) - ZERO) as u32) < 10;
}

function isHex(at: i32): bool {
  return isDigit(at) || (((byteAt(at) | 0x20) - 0x61) as u32) < 6;
}
