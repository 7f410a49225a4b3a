import { EPOCH, FRACTION_FIELD, LAYOUT_FIELD, NAME_FIELD, OFFSET_FIELD } from "../../instructions";
import { ASCII, HAS_LONG, LONG } from "../../layout";
import { byteAt, copyBytes, putByte } from "../bytes";
import { holdInteger } from "./numbers";
import { constantBytes, constantLength, listEnd } from "./operands";
import { part, SECONDS_PER_DAY, setParts, zoneOffset } from "./time-parts";
import { hasRoom, hold, holdMade, made, valueEnd, valueStart } from "./value";

/** A day inside the years 1000 to 9999 at each end, so that a year has four digits in every zone. */
const FIRST_SECOND: i64 = -354284 * (SECONDS_PER_DAY as i64);
const LAST_SECOND: i64 = 2932895 * (SECONDS_PER_DAY as i64);
/** The assembler takes no format that could be longer. */
const LONGEST_TIME = 1024;

export function holdTime(seconds: i64, micros: i32, format: i32): bool {
  if (seconds < FIRST_SECOND || seconds > LAST_SECOND || !hasRoom(LONGEST_TIME)) return false;
  if (load<i32>(format) === EPOCH) return holdEpoch(seconds, micros, load<i32>(format, 12));
  const offset = zoneOffset(format, seconds);
  if (offset % 60) return false;
  setParts(seconds + offset);
  const fields = load<i32>(format, 12);
  let out = made;
  for (let entry = fields + 4, last = listEnd(fields); entry < last; entry += 4) {
    const field = load<i32>(entry);
    const kind = load<i32>(field);
    const first = load<i32>(field, 4);
    if (kind === FRACTION_FIELD) {
      const fraction = micros as u32;
      const end = putPair(putPair(putPair(out, fraction / 10000), (fraction / 100) % 100), fraction % 100);
      store<u32>(end, 0x30303030, 0, 1);
      out += first;
    } else if (kind === OFFSET_FIELD) out = putOffset(out, offset, first !== 0, load<i32>(field, 8) !== 0);
    else {
      const text = kind === NAME_FIELD ? load<i32>(load<i32>(field, 8) + 4 * part(first)) : first;
      const end = inline.always(copyBytes(out, constantBytes(text), constantLength(text)));
      if (kind === LAYOUT_FIELD) {
        const pairs = load<i32>(field, 8);
        for (let pair = pairs + 4, pairsEnd = listEnd(pairs); pair < pairsEnd; pair += 4)
          putPair(out + byteAt(pair), part(byteAt(pair + 1)));
      }
      out = end;
    }
  }
  return holdMade(ASCII, out);
}

function holdEpoch(seconds: i64, micros: i32, perSecond: i32): bool {
  if (abs(seconds as f64) * perSecond > 9e18) return false;
  const count = seconds * perSecond + ((micros as i64) * perSecond) / 1000000;
  return holdInteger(count) && (abs(count) >> 53 === 0 || hold(LONG | HAS_LONG, valueStart, valueEnd));
}

function putOffset(out: i32, offset: i32, hasColon: bool, isZulu: bool): i32 {
  if (isZulu && offset === 0) return putByte(out, 0x5a);
  out = putPair(putByte(out, offset < 0 ? 0x2d : 0x2b), abs(offset) / 3600);
  return putPair(hasColon ? putByte(out, 0x3a) : out, (abs(offset) / 60) % 60);
}

/** `value * 103 >> 10` is its tens. They go to the first byte, and ten times as many come off the second. */
function putPair(out: i32, value: i32): i32 {
  store<u16>(out, 0x3030 + (value << 8) + (1 - (10 << 8)) * ((value * 103) >> 10), 0, 1);
  return out + 2;
}
