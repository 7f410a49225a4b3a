// Reads a time by the first way that the row form tries: each field takes as much as it can, and none gives any back.
import {
  DAY,
  EPOCH,
  FRACTION_FIELD,
  HALF_DAY,
  HOUR,
  HOUR_12,
  ISO_8601,
  LAYOUT_FIELD,
  LITERAL_FIELD,
  MINUTE,
  MONTH,
  NAME_FIELD,
  NUMBER_FIELD,
  SECOND,
  SHORT_YEAR,
  SPACE_FIELD,
  YEAR,
} from "../../instructions";
import { ASCII } from "../../layout";
import { byteAt } from "../bytes";
import { NUMBER, numberRead, readNumber } from "./numbers";
import { constantBytes, constantLength, listEnd, startsWith } from "./operands";
import { isRealTime, part, secondsOfParts, setPart, setYear, zoneOffset } from "./time-parts";
import { holdText, holdTextOf, valueEnd, valueKind, valueStart } from "./value";

const NO_OFFSET = i32.MIN_VALUE;
const COLON = 0x3a;
const DASH = 0x2d;

/** The time that was read. */
export let seconds: i64 = 0;
export let micros = 0;
let offset = 0;

export function readTime(cell: i32, format: i32): bool {
  if (load<i32>(format) === EPOCH) return readEpoch(cell, load<i32>(format, 12));
  if (!holdText(cell) || valueKind !== ASCII) return false;
  setYear(1900);
  setPart(MONTH, 1);
  setPart(DAY, 1);
  setPart(HOUR, 0);
  setPart(MINUTE, 0);
  setPart(SECOND, 0);
  micros = 0;
  offset = NO_OFFSET;
  const isIso = load<i32>(format) === ISO_8601;
  const end = isIso ? readIso(valueStart, valueEnd) : readFields(valueStart, valueEnd, load<i32>(format, 12));
  if (end !== valueEnd || !isRealTime()) return false;
  const local = secondsOfParts();
  seconds = local - (offset === NO_OFFSET ? zoneOffset(format, local) : offset);
  return true;
}

function readEpoch(cell: i32, perSecond: i32): bool {
  let count: u64 = 0;
  let at = 0;
  if (holdTextOf(cell) && valueEnd - valueStart <= 19)
    for (at = valueStart; at < valueEnd && digitAt(at) < 10; at++) count = count * 10 + digitAt(at);
  if (at === valueEnd && at > valueStart) {
    if (perSecond < 1000000000 && count >= (perSecond as u64) << 38) return false;
    // Dividing by a constant is many times as fast as by a variable.
    const total =
      perSecond > 1000000 ? count / 1000 : count * (perSecond === 1 ? 1000000 : perSecond === 1000 ? 1000 : 1);
    seconds = total / 1000000;
    micros = (total % 1000000) as i32;
    // The first day of 1970 may be a placeholder, and its first weeks a count in a larger unit, of which the row form warns.
    return seconds > (perSecond === 1 ? 86399 : 4102444);
  }
  if (perSecond !== 1 || readNumber(cell) !== NUMBER || !(numberRead >= 86400 && numberRead < 4e9)) return false;
  seconds = numberRead as i64;
  micros = nearest((numberRead - floor(numberRead)) * 1e6) as i32;
  return micros < 1000000;
}

/** Each of these returns the address after what it read, or 0. */
function readFields(at: i32, end: i32, fields: i32): i32 {
  let isOn12HourClock = false;
  for (let entry = fields + 4, last = listEnd(fields); at && entry < last; entry += 4) {
    const field = load<i32>(entry);
    const kind = load<i32>(field);
    const first = load<i32>(field, 4);
    if (kind === LAYOUT_FIELD) {
      if (!readLayout(at, end, first, load<i32>(field, 8), load<i32>(field, 12))) continue;
      at += constantLength(first);
      entry += 4 * load<i32>(field, 16);
    } else if (kind === NUMBER_FIELD) {
      at = readPart(at, end, field);
      if (first === YEAR) setYear(part(first));
      if (first === SHORT_YEAR) setYear(part(first) + (part(first) < 69 ? 2000 : 1900));
      if (first === HOUR_12) isOn12HourClock = true;
    } else if (kind === LITERAL_FIELD) at = inline.always(startsWith(at, end, first)) ? at + constantLength(first) : 0;
    else if (kind === SPACE_FIELD) {
      const start = at;
      while (at < end && byteAt(at) === 0x20) at++;
      if (at === start) return 0;
    } else if (kind === FRACTION_FIELD) at = readFraction(at, min(end, at + load<i32>(field, 8)), first);
    else if (kind === NAME_FIELD) at = readName(at, end, first, load<i32>(field, 8));
    else at = readOffset(at, end);
  }
  if (isOn12HourClock) setPart(HOUR, (part(HOUR_12) % 12) + 12 * (part(HALF_DAY) - 1));
  return at;
}

function readLayout(start: i32, end: i32, template: i32, pairs: i32, ranges: i32): bool {
  const length = constantLength(template);
  if (length > end - start) return false;
  for (let at = 0; at < length; at += ASC_FEATURE_SIMD ? 16 : 1) {
    if (ASC_FEATURE_SIMD) {
      const difference = v128.xor(v128.load(start + at), v128.load(constantBytes(template) + at));
      const wrong = i8x16.bitmask(i8x16.gt_u(difference, v128.load(constantBytes(ranges) + at)));
      if (wrong && at + ctz(wrong) < length) return false;
    } else if ((byteAt(start + at) ^ byteAt(constantBytes(template) + at)) > byteAt(constantBytes(ranges) + at))
      return false;
  }
  for (let entry = pairs + 4, last = listEnd(pairs); entry < last; entry += 4) {
    const place = start + byteAt(entry);
    setPart(byteAt(entry + 1), 10 * digitAt(place) + digitAt(place + 1));
  }
  return true;
}

function readPart(start: i32, end: i32, field: i32): i32 {
  const stop = min(end, start + load<i32>(field, 12));
  let value = 0;
  let at = start;
  for (; at < stop && digitAt(at) < 10; at++) value = value * 10 + digitAt(at);
  setPart(load<i32>(field, 4), value);
  return at - start >= load<i32>(field, 8) && value >= load<i32>(field, 16) && value <= load<i32>(field, 20) ? at : 0;
}

function readFraction(start: i32, end: i32, fewest: i32): i32 {
  let at = start;
  while (at < end && digitAt(at) < 10) at++;
  let value = 0;
  for (let digit = start; digit < start + 6; digit++) value = value * 10 + (digit < at ? digitAt(digit) : 0);
  micros = value;
  return at - start >= fewest ? at : 0;
}

/** The part gets the name's place in the list, from 1. */
function readName(at: i32, end: i32, index: i32, names: i32): i32 {
  for (let place = 1; place <= load<i32>(names); place++) {
    const name = load<i32>(names + 4 * place);
    if (!inline.always(startsWith(at, end, name))) continue;
    setPart(index, place);
    return at + constantLength(name);
  }
  return 0;
}

/** `Z`, `±HHMM` or `±HH:MM`, unless seconds may follow. */
function readOffset(at: i32, end: i32): i32 {
  offset = 0;
  const sign = at < end ? byteAt(at) : 0;
  if (sign === 0x5a) return at + 1;
  const minutesAt = at + (byteAt(at + 3) === COLON ? 4 : 3);
  const after = minutesAt + 2;
  if ((sign !== 0x2b && sign !== DASH) || after > end || pairAt(at + 1) > 23 || pairAt(minutesAt) > 59) return 0;
  offset = (pairAt(at + 1) * 3600 + pairAt(minutesAt) * 60) * (sign === DASH ? -1 : 1);
  return after < end && (digitAt(after) < 10 || byteAt(after) === COLON) ? 0 : after;
}

/** A date with dashes; then perhaps a time to the second, a fraction and an offset. */
function readIso(at: i32, end: i32): i32 {
  if (end - at < 10 || byteAt(at + 4) !== DASH || byteAt(at + 7) !== DASH || pairAt(at) > 99 || pairAt(at + 2) > 99)
    return 0;
  setYear(100 * pairAt(at) + pairAt(at + 2));
  setPart(MONTH, pairAt(at + 5));
  setPart(DAY, pairAt(at + 8));
  if (end - at === 10) return end;
  const isSeparated = byteAt(at + 10) === 0x54 || byteAt(at + 10) === 0x20;
  if (end - at < 19 || !isSeparated || byteAt(at + 13) !== COLON || byteAt(at + 16) !== COLON) return 0;
  setPart(HOUR, pairAt(at + 11));
  setPart(MINUTE, pairAt(at + 14));
  setPart(SECOND, pairAt(at + 17));
  at += 19;
  if (at < end && byteAt(at) === 0x2e) at = readFraction(at + 1, end, 1);
  return at && at < end ? readOffset(at, end) : at;
}

function digitAt(at: i32): u32 {
  return (byteAt(at) - 0x30) as u32;
}

/** 100 unless both are digits. */
function pairAt(at: i32): i32 {
  return digitAt(at) < 10 && digitAt(at + 1) < 10 ? digitAt(at) * 10 + digitAt(at + 1) : 100;
}
