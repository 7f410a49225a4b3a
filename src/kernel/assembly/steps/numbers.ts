// Reading and writing numbers, as `lib/values/numbers.ts` does.

import { DIVIDE } from "../../instructions";
import { FLOAT, HAS_FLOAT, INTEGER, KIND_MASK, NULL, UNESCAPED } from "../../layout";
import { byteAt, putByte } from "../bytes";
import { writeInteger, writeMillionths } from "../writer";
import { look, put, putHeld } from "./access";
import { operand } from "./operands";
import { isMissingOrNull, UNNOTED } from "./row";
import { hasRoom, hold, holdCell, holdMade, holdText, made, valueEnd, valueKind, valueStart } from "./value";

// What `readNumber` says of a cell.
export const NUMBER = 0;
export const NOT_A_NUMBER = 1;
export const UNSURE = 2;
/** An integer beyond the doubles' exact ones. `numberRead` is then 2^53, with its sign. */
export const LONG_INTEGER = 3;

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LONGEST_NUMBER = 40;

export let numberRead: f64 = 0;
/** Whether it was written without a point. */
let wasWhole = false;

/** Reads `-12.5` and the like, from a number or from text, and leaves that in hand. */
export function readNumber(cell: i32): i32 {
  const kind = load<i32>(cell, 4) & KIND_MASK;
  if (kind > FLOAT || !(kind <= UNESCAPED ? holdText(cell) : holdCell(cell))) return UNSURE;
  if (valueStart === valueEnd || (((byteAt(valueStart) | 0x20) - 0x61) as u32) < 26) return NOT_A_NUMBER;
  const start = byteAt(valueStart) === MINUS ? valueStart + 1 : valueStart;
  if (start === valueEnd) return NOT_A_NUMBER;
  let digits: u64 = 0;
  let scale: f64 = 0;
  for (let at = start; at < valueEnd; at++) {
    const byte = byteAt(at);
    if (((byte - ZERO) as u32) < 10) {
      digits = digits * 10 + ((byte - ZERO) as u64);
      scale *= 10;
    } else if (byte === POINT && scale === 0 && at > start) scale = 1;
    // These follow a digit in dates, times and addresses, and in no number.
    else
      return at > start && (byte === MINUS || byte === POINT || byte === 0x2f || byte === 0x3a) ? NOT_A_NUMBER : UNSURE;
  }
  // Digits below 2^53 and a small power of ten are exact doubles, so one division rounds correctly.
  wasWhole = scale === 0;
  if (valueEnd - start > 19 || digits >> 53) {
    numberRead = start > valueStart ? -9007199254740992 : 9007199254740992;
    return wasWhole && byteAt(start) !== ZERO ? LONG_INTEGER : UNSURE;
  }
  const size = wasWhole ? (digits as i64 as f64) : (digits as i64 as f64) / scale;
  numberRead = start > valueStart ? -size : size;
  // JSON's -0 is the integer 0.
  if (kind > UNESCAPED && wasWhole) numberRead += 0;
  return NUMBER;
}

export function holdInteger(value: i64): bool {
  if (!hasRoom(LONGEST_NUMBER)) return false;
  return holdMade(INTEGER, value < 0 ? writeInteger(putByte(made, MINUS), -value) : writeInteger(made, value));
}

/** Holds a float in its shortest spelling. False for one that is very large or very small. */
function holdFloat(value: f64): bool {
  const size = abs(value);
  if (!(size < 1e13) || !hasRoom(LONGEST_NUMBER)) return false;
  const start = reinterpret<i64>(value) < 0 ? putByte(made, MINUS) : made;
  let end = 0;
  if (size === floor(size)) end = putByte(putByte(writeInteger(start, size as i64), POINT), ZERO);
  else if (size >= 1e-4 && size < 1e9 && nearest(size * 1e6) / 1e6 === size)
    end = writeMillionths(start, nearest(size * 1e6) as i64);
  else if (size > 1.0 / 64) end = writeFraction(putByte(writeInteger(start, size as i64), POINT), size);
  return end !== 0 && holdMade(FLOAT | HAS_FLOAT, end);
}

/**
 * Writes digits of the fraction until they tell the double from its neighbours (Steele and White). Above 1/64 the
 * fraction fits 59 bits, so the arithmetic is exact. Returns 0 if two spellings are equally near.
 */
function writeFraction(out: i32, size: f64): i32 {
  const bits = reinterpret<u64>(size);
  const shift = 1076 - (bits >> 52);
  const one: u64 = (1 as u64) << shift;
  let rest = ((((bits << 12) >> 12) | ((1 as u64) << 52)) << 1) & (one - 1);
  let margin: u64 = 1;
  while (true) {
    margin *= 10;
    const digit = ((rest * 10) >> shift) as i32;
    rest = (rest * 10) & (one - 1);
    if (rest < margin || one - rest < margin)
      return 2 * rest === one ? 0 : putByte(out, ZERO + digit + (2 * rest > one ? 1 : 0));
    out = putByte(out, ZERO + digit);
  }
}

export function toInteger(cell: i32): bool {
  const reading = readNumber(cell);
  if (reading !== NUMBER) return holdNullIfEmpty(reading);
  if (!wasWhole) return false;
  const first = byteAt(valueStart);
  if (first !== ZERO && first !== MINUS) return hold(INTEGER, valueStart, valueEnd);
  return !looksLikeCode() && holdInteger(numberRead as i64);
}

export function toFloat(cell: i32): bool {
  if ((load<i32>(cell, 4) & KIND_MASK) === FLOAT) return holdCell(cell);
  const reading = readNumber(cell);
  return reading === NUMBER ? !looksLikeCode() && holdFloat(numberRead) : holdNullIfEmpty(reading);
}

/** Such as 007, of which the row form warns. */
function looksLikeCode(): bool {
  return wasWhole && byteAt(valueStart) === ZERO && valueEnd - valueStart > 1;
}

function holdNullIfEmpty(reading: i32): bool {
  return reading === NOT_A_NUMBER && valueKind <= UNESCAPED && valueStart === valueEnd && hold(NULL, made, made);
}

/** MULTIPLY and DIVIDE. */
export function calculate(instruction: i32): bool {
  const left = look(operand(instruction, 0));
  const rightColumn = operand(instruction, 1);
  const right = rightColumn ? look(rightColumn) : 0;
  if (left === UNNOTED || right === UNNOTED) return false;
  const hasLeft = !isMissingOrNull(left);
  const hasRight = !rightColumn || !isMissingOrNull(right);
  if (hasLeft && readNumber(left) !== NUMBER) return false;
  const x = numberRead;
  if (rightColumn && hasRight && readNumber(right) !== NUMBER) return false;
  const y = rightColumn ? numberRead : load<f64>(operand(instruction, 2));
  const output = operand(instruction, 3);
  if (!hasLeft || !hasRight) return put(output, NULL, 0, 0);
  return holdFloat(load<i32>(instruction) === DIVIDE ? x / y : x * y) && putHeld(output);
}
