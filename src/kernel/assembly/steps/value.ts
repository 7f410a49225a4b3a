// The value in hand, and the memory for new ones. That follows the input, so a cell can span either.
import { ASCII, ESCAPED, FALSE, INPUT, INTEGER, KIND_MASK, LONG, TRUE, UNESCAPED, UTF8 } from "../../layout";
import { byteAt, copyBytes, putByte, textKind } from "../bytes";
import { putWide } from "../writer";
import { constantBytes, constantLength } from "./operands";

/** The kind of a conversion's result when there is nothing to write. */
export const NO_VALUE = -1;

export let valueKind = 0;
/** Addresses, not offsets. */
export let valueStart = 0;
export let valueEnd = 0;

/** The end of the new values so far. */
export let made = 0;
export let madeLimit = 0;

export function startMaking(at: i32, limit: i32): void {
  made = at;
  madeLimit = limit;
}

export function hasRoom(length: i32): bool {
  return length <= madeLimit - made;
}

export function hold(kind: i32, start: i32, end: i32): bool {
  valueKind = kind;
  valueStart = start;
  valueEnd = end;
  return true;
}

/** Holds what has been written from `made` to `end`. */
export function holdMade(kind: i32, end: i32): bool {
  hold(kind, made, end);
  made = end;
  return true;
}

export function holdMadeText(end: i32): bool {
  return holdMade(textKind(made, end), end);
}

export function holdCell(cell: i32): bool {
  return hold(load<i32>(cell, 4), INPUT + load<i32>(cell, 8), INPUT + load<i32>(cell, 12));
}

export function holdConstant(constant: i32): bool {
  const length = constantLength(constant);
  if (load<i32>(constant) < 0 || !hasRoom(length)) return false;
  return holdMade(load<i32>(constant), copyBytes(made, constantBytes(constant), length));
}

/** Holds a cell's text, with any escapes undone. False if it is not text. */
export function holdText(cell: i32): bool {
  inline.always(holdCell(cell));
  return valueKind === ESCAPED ? undoEscapes() : valueKind <= UNESCAPED;
}

/** Holds what `textOf` gives, for text, an integer or a boolean. */
export function holdTextOf(cell: i32): bool {
  if (inline.always(holdText(cell))) return true;
  const kind = valueKind & KIND_MASK;
  if (kind === INTEGER || (kind === LONG && valueEnd - valueStart > 2)) return hold(ASCII, valueStart, valueEnd);
  if ((kind !== TRUE && kind !== FALSE) || !hasRoom(5)) return false;
  const end = copyBytes(made, valueStart, valueEnd - valueStart);
  store<u8>(made, byteAt(made) - 0x20);
  return holdMade(ASCII, end);
}

/** Holds part of some text of the given kind. */
export function holdPart(kind: i32, start: i32, end: i32): bool {
  return hold(kind === ASCII ? ASCII : textKind(start, end), start, end);
}

/** Whether the text in hand can go between quotes as it is. */
export function needsNoEscapes(): bool {
  return valueKind <= UTF8;
}

/** False for a lone surrogate, which UTF-8 cannot hold. */
function undoEscapes(): bool {
  if (!hasRoom(valueEnd - valueStart)) return false;
  let out = made;
  for (let at = valueStart; at < valueEnd; ) {
    const byte = byteAt(at++);
    if (byte !== 0x5c) out = putByte(out, byte);
    else if (byteAt(at++) !== 0x75) out = putByte(out, escapedByte(byteAt(at - 1)));
    else {
      let point = unitAt(at);
      at += 4;
      if ((point & 0xf800) === 0xd800) {
        const hasPair = point < 0xdc00 && at < valueEnd && byteAt(at) === 0x5c && byteAt(at + 1) === 0x75;
        if (!hasPair || (unitAt(at + 2) & 0xfc00) !== 0xdc00) return false;
        point = 0x10000 + ((point & 0x3ff) << 10) + (unitAt(at + 2) & 0x3ff);
        at += 6;
      }
      out = point < 0x80 ? putByte(out, point) : putWide(out, point);
    }
  }
  return holdMadeText(out);
}

function escapedByte(letter: i32): i32 {
  if (letter === 0x6e) return 10;
  return letter === 0x74 ? 9 : letter === 0x72 ? 13 : letter === 0x62 ? 8 : letter === 0x66 ? 12 : letter;
}

function unitAt(at: i32): i32 {
  return (hexPairAt(at) << 8) | hexPairAt(at + 2);
}

/** Negative unless both are hex digits. */
export function hexPairAt(at: i32): i32 {
  return (hexDigit(byteAt(at)) << 4) | hexDigit(byteAt(at + 1));
}

function hexDigit(byte: i32): i32 {
  if (((byte - 0x30) as u32) < 10) return byte - 0x30;
  return (((byte | 0x20) - 0x61) as u32) < 6 ? (byte | 0x20) - 0x57 : -1;
}
