// Gathers cells into NDJSON. Values from JavaScript come as one run of UTF-16, in cell order,
// since one large copy into memory costs far less than many small ones.
import {
  DELETED,
  ESCAPED,
  HALVES,
  HAS_SPACE,
  INPUT,
  INTEGER,
  KIND_MASK,
  LONGEST_NAME,
  MILLIONTHS,
  NAME_COUNT,
  NAME_ENDS,
  NAME_TEXT,
  NULL,
  ROW_END,
  TEXT_JSON,
  TEXT_STRING,
  UNESCAPED,
} from "../layout";
import { byteAt, copyBytes, putByte, specialBytes } from "./bytes";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const ZEROS: u64 = ((0x30303030 as u64) << 32) | 0x30303030;

let text = 0;

/**
 * Returns the length of the output, and writes the offset after each row to `ends`.
 * A negative name is the complement of the number of units that spell `,"name":` in the text.
 */
export function writeRows(cells: i32, cellsEnd: i32, units: i32, ends: i32, output: i32): i32 {
  let out = output;
  let rowStart = output;
  text = units;
  for (let cell = cells; cell < cellsEnd; cell += 16) {
    const name = load<i32>(cell);
    const kind = load<i32>(cell, 4);
    if (kind === ROW_END) {
      out = closeRow(rowStart, out);
      store<i32>(ends, out - output);
      ends += 4;
      rowStart = out;
      continue;
    }
    if (name < 0) out = writeUnits(out, ~name, false);
    else {
      const start = load<i32>(NAME_ENDS + 4 * name);
      out = inline.always(copyBytes(out, NAME_TEXT + start, load<i32>(NAME_ENDS + 4 * name, 4) - start));
    }
    out = inline.always(writeValue(out, kind, load<i32>(cell, 8), load<i32>(cell, 12)));
  }
  return out - output;
}

/** Writes one row whose values all lie in memory. Returns 0 if it lacks one of the names, or might pass `limit`. */
export function writeRow(cell: i32, end: i32, out: i32, limit: i32): i32 {
  const rowStart = out;
  for (; cell < end; cell += 16) {
    const name = load<i32>(cell);
    if (name === DELETED) continue;
    if (name >= NAME_COUNT) return 0;
    const kind = load<i32>(cell, 4);
    const a = load<i32>(cell, 8);
    const b = load<i32>(cell, 12);
    const start = load<i32>(NAME_ENDS + 4 * name);
    const length = load<i32>(NAME_ENDS + 4 * name, 4) - start;
    if (length === 0 || out + select(0, 6 * (b - a), kind === HALVES) > limit - 2 * LONGEST_NAME) return 0;
    out = inline.always(writeValue(inline.always(copyBytes(out, NAME_TEXT + start, length)), kind, a, b));
  }
  return out < limit ? closeRow(rowStart, out) : 0;
}

/** The brace takes the place of the first name's comma. */
function closeRow(rowStart: i32, out: i32): i32 {
  store<u8>(rowStart, 0x7b);
  return putByte(putByte(max(out, rowStart + 1), 0x7d), 10);
}

export function writeValue(out: i32, kind: i32, a: i32, b: i32): i32 {
  if (kind <= ESCAPED) return putByte(inline.always(copyBytes(putByte(out, QUOTE), INPUT + a, b - a)), QUOTE);
  if (kind === INTEGER) return inline.always(copyBytes(out, INPUT + a, b - a));
  return writeRarerValue(out, kind, a, b);
}

function writeRarerValue(out: i32, kind: i32, a: i32, b: i32): i32 {
  if (kind === TEXT_STRING) return putByte(writeUnits(putByte(out, QUOTE), a, true), QUOTE);
  if (kind === TEXT_JSON) return writeUnits(out, a, false);
  if (kind === HALVES) return writeInteger(out, ((a as u32 as u64) << 32) | (b as u32 as u64));
  if (kind === MILLIONTHS) return writeMillionths(out, ((a as u64) << 32) | (b as u32 as u64));
  if (kind === UNESCAPED) return putByte(writeEscaped(putByte(out, QUOTE), INPUT + a, INPUT + b), QUOTE);
  if (kind & HAS_SPACE) return writeCompact(out, INPUT + a, INPUT + b);
  if ((kind & KIND_MASK) !== NULL) return inline.always(copyBytes(out, INPUT + a, b - a));
  store<i32>(out, 0x6c6c756e, 0, 1);
  return out + 4;
}

export function writeEscaped(out: i32, at: i32, end: i32): i32 {
  while (at < end) {
    if (ASC_FEATURE_SIMD) {
      const block = v128.load(at);
      const plain = min(ctz(inline.always(specialBytes(block)) | 0x10000), end - at);
      v128.store(out, block);
      out += plain;
      at += plain;
      if (plain === 16 || at === end) continue;
    }
    out = putEscaped(out, byteAt(at++));
  }
  return out;
}

export function writeCompact(out: i32, at: i32, end: i32): i32 {
  for (let inString = false; at < end; at++) {
    const byte = byteAt(at);
    if (inString || byte > 0x20) out = putByte(out, byte);
    if (byte === QUOTE) inString = !inString;
    else if (byte === BACKSLASH) out = putByte(out, byteAt(++at));
  }
  return out;
}

/** It may write up to 8 bytes past the end. */
export function writeInteger(out: i32, value: u64): i32 {
  if (value < 100000000) return inline.always(writeShort(out, value as u32));
  const upper = value / 100000000;
  if (upper < 100000000) out = inline.always(writeShort(out, upper as u32));
  else {
    const top = upper / 100000000;
    out = inline.always(writeShort(out, top as u32));
    store<u64>(out, inline.always(eightDigits((upper - top * 100000000) as u32)) | ZEROS, 0, 1);
    out += 8;
  }
  store<u64>(out, inline.always(eightDigits((value - upper * 100000000) as u32)) | ZEROS, 0, 1);
  return out + 8;
}

/** At most eight digits, without leading zeros. */
function writeShort(out: i32, value: u32): i32 {
  const digits = inline.always(eightDigits(value));
  const unused = ctz(digits | ((1 as u64) << 56)) & 56;
  store<u64>(out, (digits | ZEROS) >> unused, 0, 1);
  return out + 8 - ((unused as i32) >> 3);
}

/** A digit's value in each byte, the first lowest. All the lanes of a word are divided at once, by multiplying. */
function eightDigits(value: u32): u64 {
  const fours = ((value / 10000) as u64) | (((value % 10000) as u64) << 32);
  const hundreds = ((fours * 10486) >> 20) & (((0x7f as u64) << 32) | 0x7f);
  const pairs = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((pairs * 103) >> 10) & (((0x000f000f as u64) << 32) | 0x000f000f);
  return tens | ((pairs - tens * 10) << 8);
}

export function writeMillionths(out: i32, value: u64): i32 {
  const point = writeInteger(out, value / 1000000);
  out = writeInteger(point, 1000000 + (value % 1000000));
  store<u8>(point, 0x2e);
  while (byteAt(out - 1) === 0x30) out--;
  return out;
}

function writeUnits(out: i32, count: i32, escaping: bool): i32 {
  let at = text;
  const end = at + 2 * count;
  text = end;
  while (at < end) {
    if (ASC_FEATURE_SIMD) {
      const units = v128.load(at);
      const quoting = v128.or(i16x8.eq(units, i16x8.splat(0x22)), i16x8.eq(units, i16x8.splat(0x5c)));
      const unprintable = i16x8.gt_u(i16x8.sub(units, i16x8.splat(0x20)), i16x8.splat(0x5f));
      const special = i16x8.bitmask(escaping ? v128.or(quoting, unprintable) : unprintable);
      const plain = min(ctz(special | 0x100), (end - at) >> 1);
      v128.store(out, i8x16.narrow_i16x8_u(units, units));
      out += plain;
      at += 2 * plain;
      if (plain === 8 || at === end) continue;
    }
    let point = load<u16>(at) as i32;
    at += 2;
    if ((point & 0xfc00) === 0xd800 && at < end && ((load<u16>(at) as i32) & 0xfc00) === 0xdc00) {
      point = 0x10000 + ((point & 0x3ff) << 10) + ((load<u16>(at) as i32) & 0x3ff);
      at += 2;
    }
    out = point >= 0x80 ? putWide(out, point) : escaping ? putEscaped(out, point) : putByte(out, point);
  }
  return out;
}

export function putWide(out: i32, point: i32): i32 {
  if (point >= 0xd800 && point <= 0xdfff) return putUnitEscape(out, point);
  if (point < 0x800) out = putByte(out, 0xc0 | (point >> 6));
  else {
    if (point < 0x10000) out = putByte(out, 0xe0 | (point >> 12));
    else out = putByte(putByte(out, 0xf0 | (point >> 18)), 0x80 | ((point >> 12) & 63));
    out = putByte(out, 0x80 | ((point >> 6) & 63));
  }
  return putByte(out, 0x80 | (point & 63));
}

export function putEscaped(out: i32, byte: i32): i32 {
  if (byte >= 0x20) return putByte(byte === QUOTE || byte === BACKSLASH ? putByte(out, BACKSLASH) : out, byte);
  const letter =
    byte === 8 ? 0x62 : byte === 9 ? 0x74 : byte === 10 ? 0x6e : byte === 12 ? 0x66 : byte === 13 ? 0x72 : 0;
  return letter ? putByte(putByte(out, BACKSLASH), letter) : putUnitEscape(out, byte);
}

function putUnitEscape(out: i32, unit: i32): i32 {
  out = putByte(putByte(out, BACKSLASH), 0x75);
  for (let shift = 12; shift >= 0; shift -= 4) {
    const digit = (unit >> shift) & 15;
    out = putByte(out, digit + (digit < 10 ? 0x30 : 0x57));
  }
  return out;
}
