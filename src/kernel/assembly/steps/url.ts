// Ordinary URLs and query strings, written as the JSON of the objects that `lib/url/` makes.
import { ASCII, HAS_SPECIAL_TEXT, OBJECT, SCRATCH } from "../../layout";
import { byteAt, copyBytes, findAny, outside, putByte, sameBytes, wordAt } from "../bytes";
import { putEscaped, writeInteger } from "../writer";
import { lookUp } from "./operands";
import { hasRoom, hexPairAt, holdMade, holdText, made, needsNoEscapes, valueEnd, valueKind, valueStart } from "./value";

const QUOTE = 0x22;
const HASH = 0x23;
const PERCENT = 0x25;
const AMPERSAND = 0x26;
const PLUS = 0x2b;
const SLASH = 0x2f;
const COLON = 0x3a;
const SEMICOLON = 0x3b;
const EQUALS = 0x3d;
const QUESTION = 0x3f;
/** The start and length of each name so far. */
const NAMES = SCRATCH;
const MOST_NAMES = 32;

/** Whether the query so far is ASCII that needs no escapes. */
let isPlain = true;

/** Takes `http` and `https`, a host in lower case, and a path without parameters. */
export function parseUrl(cell: i32): bool {
  if (!holdText(cell) || !needsNoEscapes() || !hasRoom(valueEnd - valueStart + 128)) return false;
  const end = valueEnd;
  const schemeEnd = valueStart + (byteAt(valueStart + 4) === 0x73 ? 5 : 4);
  const host = schemeEnd + 3;
  if (host >= end || wordAt(valueStart) !== 0x70747468 || (wordAt(schemeEnd) & 0xffffff) !== 0x2f2f3a) return false;
  let at = hostEnd(host, end);
  if (at === host) return false;
  let out = putSpan(putAscii(made, '{"scheme":"'), valueStart, schemeEnd);
  out = putAscii(putSpan(putAscii(out, '","hostname":"'), host, at), '","port":');
  if (at < end && byteAt(at) === COLON) {
    const digits = ++at;
    let port = 0;
    for (; at < end && at < digits + 5 && isDigit(byteAt(at)); at++) port = 10 * port + byteAt(at) - 0x30;
    if (at === digits || port > 0xffff) return false;
    out = writeInteger(out, port);
  } else out = putAscii(out, "null");
  const pathEnd = findAny(at, end, QUESTION, HASH, SEMICOLON);
  if ((at < pathEnd && byteAt(at) !== SLASH) || (pathEnd < end && byteAt(pathEnd) === SEMICOLON)) return false;
  const queryEnd = findAny(pathEnd, end, HASH, HASH, HASH);
  out = putSpan(putAscii(out, ',"path":"'), at, pathEnd);
  out = putSpan(putAscii(out, '","params":"","query":"'), min(pathEnd + 1, queryEnd), queryEnd);
  out = putSpan(putAscii(out, '","fragment":"'), min(queryEnd + 1, end), end);
  return holdMade(valueKind === ASCII ? OBJECT : OBJECT | HAS_SPECIAL_TEXT, putAscii(out, '"}'));
}

/** Declines a name that is escaped or repeated, and one that starts with a digit, which an object may put first. */
export function parseQuery(cell: i32, kept: i32): bool {
  if (!holdText(cell) || !needsNoEscapes() || !hasRoom(7 * (valueEnd - valueStart) + 8)) return false;
  let out = made;
  let names = 0;
  isPlain = valueKind === ASCII;
  for (let start = valueStart, end = 0; start < valueEnd; start = end + 1) {
    end = inline.always(findAny(start, valueEnd, AMPERSAND, AMPERSAND, AMPERSAND));
    if (end === start) continue;
    const nameEnd = inline.always(findAny(start, end, EQUALS, PERCENT, PLUS));
    if (nameEnd < end && byteAt(nameEnd) !== EQUALS) return false;
    if (kept && !lookUp(kept, start, nameEnd - start)) continue;
    if (names === MOST_NAMES || isDigit(byteAt(start)) || !isNewName(names++, start, nameEnd - start)) return false;
    out = putDecoded(putAscii(putSpan(putAscii(out, ',"'), start, nameEnd), '":"'), nameEnd + 1, end);
    if (!out) return false;
    out = putByte(out, QUOTE);
  }
  // The brace takes the place of the first comma.
  store<u8>(made, 0x7b);
  return holdMade(isPlain ? OBJECT : OBJECT | HAS_SPECIAL_TEXT, putByte(max(out, made + 1), 0x7d));
}

function isNewName(count: i32, start: i32, length: i32): bool {
  const end = NAMES + 8 * count;
  for (let name = NAMES; name < end; name += 8)
    if (load<i32>(name, 4) === length && sameBytes(load<i32>(name), start, length)) return false;
  store<i32>(end, start);
  store<i32>(end, length, 4);
  return true;
}

/** Returns 0 for a stray `%`, and for escapes that are not UTF-8. */
function putDecoded(out: i32, at: i32, end: i32): i32 {
  while (at < end) {
    const sign = findAny(at, end, PERCENT, PLUS, PLUS);
    out = putSpan(out, at, sign);
    if (sign === end) break;
    const byte = byteAt(sign) === PLUS ? 0x20 : escapedAt(sign, end);
    at = sign + (byteAt(sign) === PLUS ? 1 : 3);
    if (byte < 0 || byte > 0xf4 || (byte >= 0x80 && byte < 0xc2)) return 0;
    if (byte < 0x20 || byte >= 0x80 || byte === QUOTE || byte === 0x5c) isPlain = false;
    out = putEscaped(out, byte);
    let least = byte === 0xe0 ? 0xa0 : byte === 0xf0 ? 0x90 : 0x80;
    let most = byte === 0xed ? 0x9f : byte === 0xf4 ? 0x8f : 0xbf;
    for (let rest = clz(~byte << 24) - 1; rest > 0; rest--, at += 3, least = 0x80, most = 0xbf) {
      const next = escapedAt(at, end);
      if (next < least || next > most) return 0;
      out = putByte(out, next);
    }
  }
  return out;
}

/** The byte of a `%XX`, or a negative number. */
function escapedAt(at: i32, end: i32): i32 {
  return at + 3 <= end && byteAt(at) === PERCENT ? hexPairAt(at + 1) : -1;
}

function putSpan(out: i32, start: i32, end: i32): i32 {
  return inline.always(copyBytes(out, start, end - start));
}

/** At most 32 characters. The compiler stores a string as UTF-16. */
function putAscii(out: i32, text: string): i32 {
  const units = changetype<i32>(text);
  if (ASC_FEATURE_SIMD) {
    v128.store(out, i8x16.narrow_i16x8_u(v128.load(units), v128.load(units, 16)));
    v128.store(out, i8x16.narrow_i16x8_u(v128.load(units, 32), v128.load(units, 48)), 16);
  } else for (let at = 0; at < text.length; at++) store<u8>(out + at, byteAt(units + 2 * at));
  return out + text.length;
}

/** The end of the lower-case letters, digits, dashes and dots. */
function hostEnd(at: i32, end: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    for (; at < end; at += 16) {
      const block = v128.load(at);
      const others = outside(block, 0x61, 26) & outside(block, 0x30, 10) & outside(block, 0x2d, 2);
      if (others) return min(at + ctz(others), end);
    }
  } else {
    for (; at < end; at++) {
      const byte = byteAt(at);
      if (((byte - 0x61) as u32) >= 26 && !isDigit(byte) && byte !== 0x2d && byte !== 0x2e) return at;
    }
  }
  return end;
}

function isDigit(byte: i32): bool {
  return ((byte - 0x30) as u32) < 10;
}
