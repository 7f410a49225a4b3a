// Passes over values in JSON that is valid and compact, as `lib/values/json-scan.ts` does.
import { byteAt, equal } from "../bytes";
import { CLOSE_BRACE, COMMA, OPEN_BRACE, QUOTE } from "../json-values";

const BACKSLASH = 0x5c;
/** With this bit set, a bracket is the brace of its side. */
const BRACE_BIT = 0x20;

/** The first quote or backslash. */
export function findQuoting(at: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    while (true) {
      const block = v128.load(at);
      const found = i8x16.bitmask(v128.or(equal(block, QUOTE), equal(block, BACKSLASH)));
      if (found) return at + ctz(found);
      at += 16;
    }
  } else {
    while (byteAt(at) !== QUOTE && byteAt(at) !== BACKSLASH) at++;
    return at;
  }
}

/** `at` is past the opening quote, and the result past the closing one. */
function skipString(at: i32): i32 {
  at = inline.always(findQuoting(at));
  while (byteAt(at) !== QUOTE) at = findQuoting(at + 2);
  return at + 1;
}

/** The address of the comma or bracket that follows a value in a container. */
export function skipValue(at: i32): i32 {
  const first = byteAt(at);
  if (first === QUOTE) return inline.always(skipString(at + 1));
  if ((first | BRACE_BIT) === OPEN_BRACE) return skipContainer(at);
  while (byteAt(at) !== COMMA && (byteAt(at) | BRACE_BIT) !== CLOSE_BRACE) at++;
  return at;
}

function skipContainer(start: i32): i32 {
  if (ASC_FEATURE_SIMD) {
    // Until a backslash comes, a byte is in a string if an odd number of quotes lie before it.
    for (let at = start, level = 0, inString = 0; ; at += 16) {
      const block = v128.load(at);
      if (v128.any_true(equal(block, BACKSLASH))) break;
      let quoted = i8x16.bitmask(equal(block, QUOTE));
      quoted ^= quoted << 1;
      quoted ^= quoted << 2;
      quoted ^= quoted << 4;
      quoted ^= (quoted << 8) ^ inString;
      inString = (quoted << 16) >> 31;
      const braces = v128.or(block, i8x16.splat(0x20));
      const opening = i8x16.bitmask(equal(braces, OPEN_BRACE));
      for (let marks = (opening | i8x16.bitmask(equal(braces, CLOSE_BRACE))) & ~quoted; marks; marks &= marks - 1) {
        level += 2 * ((opening >> ctz(marks)) & 1) - 1;
        if (level === 0) return at + ctz(marks) + 1;
      }
    }
  }
  let next = start + 1;
  for (let level = 1; level > 0; ) {
    const byte = byteAt(next++);
    if (byte === QUOTE) next = skipString(next);
    else level += i32((byte | BRACE_BIT) === OPEN_BRACE) - i32((byte | BRACE_BIT) === CLOSE_BRACE);
  }
  return next;
}

/** The start of the member or item after the one that ends at `end`, or 0. */
export function nextChild(end: i32): i32 {
  return byteAt(end) === COMMA ? end + 1 : 0;
}

export function firstChild(container: i32): i32 {
  return (byteAt(container + 1) | BRACE_BIT) === CLOSE_BRACE ? 0 : container + 1;
}
