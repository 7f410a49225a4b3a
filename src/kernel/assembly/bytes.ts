// Searching and copying, 16 bytes at a time. The build without SIMD becomes the JavaScript fallback.
import { ASCII, UNESCAPED, UTF8 } from "../layout";

/** The first of three bytes at or after `at`, or `end`. */
export function findAny(at: i32, end: i32, a: i32, b: i32, c: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    for (; at < end; at += 16) {
      const block = v128.load(at);
      const found = i8x16.bitmask(v128.or(v128.or(equal(block, a), equal(block, b)), equal(block, c)));
      if (found) return min(at + ctz(found), end);
    }
  } else {
    for (; at < end; at++) {
      const byte = byteAt(at);
      if (byte === a || byte === b || byte === c) return at;
    }
  }
  return end;
}

/** Whether `findSpecial` has passed a byte above 127 since the last call of `takeHighByte`. */
let passedHighByte = 0;

export function takeHighByte(): bool {
  const passed = passedHighByte !== 0;
  passedHighByte = 0;
  return passed;
}

/** The first byte that JSON escapes, or `stop`. The caller makes sure that there is one. */
export function findSpecial(at: i32, stop: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    while (true) {
      const block = v128.load(at);
      const quoting = v128.or(equal(block, 0x22), equal(block, 0x5c));
      const found = i8x16.bitmask(v128.or(v128.or(quoting, equal(block, stop)), i8x16.lt_u(block, i8x16.splat(0x20))));
      passedHighByte |= i8x16.bitmask(block) & ((found - 1) & ~found);
      if (found) return at + ctz(found);
      at += 16;
    }
  } else {
    while (true) {
      const byte = byteAt(at);
      if (byte === 0x22 || byte === 0x5c || byte === stop || byte < 0x20) return at;
      passedHighByte |= byte & 0x80;
      at++;
    }
  }
}

/** The first byte that JSON escapes or that is outside ASCII. The caller makes sure that there is one. */
export function findUnusual(at: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    while (true) {
      const found = inline.always(unusualBytes(v128.load(at))) | (inline.always(unusualBytes(v128.load(at, 16))) << 16);
      if (found) return at + ctz(found);
      at += 32;
    }
  } else {
    while (byteAt(at) >= 0x20 && byteAt(at) < 0x80 && byteAt(at) !== 0x22 && byteAt(at) !== 0x5c) at++;
    return at;
  }
}

export function unusualBytes(block: v128): i32 {
  return i8x16.bitmask(v128.or(v128.or(equal(block, 0x22), equal(block, 0x5c)), i8x16.lt_s(block, i8x16.splat(0x20))));
}

/** The first byte that is no digit. The caller makes sure that there is one. */
export function skipDigits(at: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    while (true) {
      const others = outside(v128.load(at), 0x30, 10);
      if (others) return at + ctz(others);
      at += 16;
    }
  } else {
    while (((byteAt(at) - 0x30) as u32) < 10) at++;
    return at;
  }
}

/** The kind of cell for some literal text. */
export function textKind(at: i32, end: i32): i32 {
  let high = 0;
  if (ASC_FEATURE_SIMD) {
    for (; at < end; at += 16) {
      const block = v128.load(at);
      const within = (1 << min(end - at, 16)) - 1;
      if (inline.always(specialBytes(block)) & within) return UNESCAPED;
      high |= i8x16.bitmask(block) & within;
    }
  } else {
    for (; at < end; at++) {
      const byte = byteAt(at);
      if (byte === 0x22 || byte === 0x5c || byte < 0x20) return UNESCAPED;
      high |= byte & 0x80;
    }
  }
  return high ? UTF8 : ASCII;
}

export function sameBytes(left: i32, right: i32, length: i32): bool {
  if (ASC_FEATURE_SIMD) {
    if (length <= 16) return ctz(i8x16.bitmask(i8x16.eq(v128.load(left), v128.load(right))) + 1) >= length;
    for (let at = 0; at < length; at += 16) {
      const different = i8x16.bitmask(i8x16.ne(v128.load(left + at), v128.load(right + at)));
      if (different) return at + ctz(different) >= length;
    }
  } else {
    for (let at = 0; at < length; at++) if (byteAt(left + at) !== byteAt(right + at)) return false;
  }
  return true;
}

/** Returns the end of the copy. It may write up to 32 bytes past that. */
export function copyBytes(to: i32, from: i32, length: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    // Most values fit the first two moves, so that the processor rarely mistakes the loop.
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    for (let at = 32; at < length; at += 32) {
      v128.store(to + at, v128.load(from + at));
      v128.store(to + at, v128.load(from + at, 16), 16);
    }
  } else {
    for (let at = 0; at < length; at++) store<u8>(to + at, byteAt(from + at));
  }
  return to + length;
}

/** For tables. `Assembler.table` has the same. */
export function quickHash(at: i32, length: i32): i32 {
  let hash = length;
  for (; length > 0; at += 4, length -= 4) {
    hash = (hash ^ (wordAt(at) & (-1 >>> (32 - 8 * min(length, 4))))) * 0x9e3779b1;
    hash ^= hash >>> 15;
  }
  return hash;
}

export function putByte(out: i32, byte: i32): i32 {
  store<u8>(out, byte);
  return out + 1;
}

export function byteAt(at: i32): i32 {
  return load<u8>(at) as i32;
}

/** Four bytes from any address. The JavaScript fallback needs the alignment hint to read them correctly. */
export function wordAt(at: i32): i32 {
  return load<i32>(at, 0, 1);
}

export function storeCell(cell: i32, name: i32, kind: i32, a: i32, b: i32): i32 {
  store<i32>(cell, name);
  store<i32>(cell, kind, 4);
  store<i32>(cell, a, 8);
  store<i32>(cell, b, 12);
  return cell + 16;
}

/** A bit for each byte that JSON escapes. */
export function specialBytes(block: v128): i32 {
  const quoting = v128.or(equal(block, 0x22), equal(block, 0x5c));
  return i8x16.bitmask(v128.or(quoting, i8x16.eq(i8x16.min_u(block, i8x16.splat(0x1f)), block)));
}

/** A bit for each byte that is not among the `count` values from `first` on. */
export function outside(block: v128, first: i32, count: i32): i32 {
  return i8x16.bitmask(i8x16.add_sat_u(i8x16.sub(block, i8x16.splat(first as i8)), i8x16.splat((0x80 - count) as i8)));
}

export function equal(block: v128, byte: i32): v128 {
  return i8x16.eq(block, i8x16.splat(byte as i8));
}
