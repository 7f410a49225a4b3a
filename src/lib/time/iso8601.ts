import { codeAt } from "../char-codes.ts";
import { daysOfDate, daysOfIsoWeek, SECONDS_PER_DAY } from "./civil.ts";
import { type Instant, instant } from "./instant.ts";
import { readOffset } from "./offsets.ts";
import { digitAt, digitsEnd, isAt, microsAt, pairAt, SPACE } from "./scan.ts";
import { UTC, type Zone } from "./zones.ts";

const [COMMA, DASH, POINT, COLON, UPPER_T, UPPER_W, LOWER_T] = [44, 45, 46, 58, 84, 87, 116];

/** As a `strftime` format, less the offset. */
export const ISO_DATE_TIME = "%4Y-%m-%dT%H:%M:%S.%f";

const cursor = { at: 0, offset: 0 };

/**
 * Reads a calendar or week date, with or without dashes; then perhaps `T` or a space and a time down to the
 * hour, minute, second or a fraction of one; then perhaps an offset. Without one, the time is in `zone`.
 */
export function readIso8601(text: string, zone: Zone = UTC): Instant | undefined {
  const days = readDate(text);
  if (days === undefined) return undefined;
  const { length } = text;
  let { at } = cursor;
  let local = days * SECONDS_PER_DAY;
  if (at === length) return instant(zone.toUtc(local), 0);

  const separator = codeAt(text, at);
  const hour = pairAt(text, at + 1, length);
  if ((separator !== UPPER_T && separator !== SPACE && separator !== LOWER_T) || hour < 0 || hour > 24)
    return undefined;
  at += 3;
  const colons = isAt(text, at, length, COLON) ? 1 : 0;
  let seconds = 0;
  let unit = 60;
  for (; unit >= 1 && (colons === 0 || isAt(text, at, length, COLON)); unit /= 60) {
    const value = pairAt(text, at + colons, length);
    if (value < 0 || value > 59) break;
    seconds += value * unit;
    at += colons + 2;
  }
  let micros = 0;
  if (unit < 1 && (isAt(text, at, length, POINT) || isAt(text, at, length, COMMA))) {
    const end = digitsEnd(text, at + 1, length);
    if (end === at + 1) return undefined;
    micros = microsAt(text, at + 1, end);
    at = end;
  }
  if (hour === 24 && seconds + micros > 0) return undefined;
  local += hour * 3600 + seconds;

  if (at === length) return instant(zone.toUtc(local), micros);
  if (isAt(text, at, length, SPACE)) at++;
  return readOffset(text, at, length, true, cursor) === length ? instant(local, micros - cursor.offset) : undefined;
}

/** Gives the day, and leaves the cursor after the date. */
function readDate(text: string): number | undefined {
  const { length } = text;
  const century = pairAt(text, 0, length);
  const rest = pairAt(text, 2, length);
  const year = century * 100 + rest;
  if (century < 0 || rest < 0 || year === 0) return undefined;
  const dash = isAt(text, 4, length, DASH) ? 1 : 0;
  const start = 4 + dash;

  if (isAt(text, start, length, UPPER_W)) {
    const hasDay = dash === 1 ? isAt(text, start + 3, length, DASH) : digitAt(text, start + 3, length) >= 0;
    cursor.at = hasDay ? start + 4 + dash : start + 3;
    return daysOfIsoWeek(year, pairAt(text, start + 1, length), hasDay ? digitAt(text, cursor.at - 1, length) : 1);
  }
  if (dash === 1 && !isAt(text, start + 2, length, DASH)) return undefined;
  cursor.at = start + 4 + dash;
  return daysOfDate(year, pairAt(text, start, length), pairAt(text, start + 2 + dash, length));
}
