// The parts of the time that is being read or written, and the calendar of `lib/time/civil.ts` for the years from 1 on.
import { CENTURY, DAY, HOUR, MINUTE, MONTH, SECOND, YEAR_OF_CENTURY } from "../../instructions";
import { callHost } from "./operands";

export const SECONDS_PER_DAY = 86400;
const DAYS_PER_400_YEARS: u32 = 146097;
/** From 0000-03-01 to 1970-01-01. */
const MARCH_EPOCH = 719468;
const PARTS = memory.data(64, 16) as i32;

export function part(index: i32): i32 {
  return load<i32>(PARTS + 4 * index);
}

export function setPart(index: i32, value: i32): void {
  store<i32>(PARTS + 4 * index, value);
}

export function setYear(year: u32): void {
  setPart(CENTURY, year / 100);
  setPart(YEAR_OF_CENTURY, year % 100);
}

function fullYear(): i32 {
  return 100 * part(CENTURY) + part(YEAR_OF_CENTURY);
}

/** Whether the parts name a day that there is, and a time of day. */
export function isRealTime(): bool {
  const year = fullYear();
  const month = part(MONTH);
  if (year < 1 || month < 1 || month > 12 || part(DAY) < 1) return false;
  if ((part(HOUR) as u32) > 23 || (part(MINUTE) as u32) > 59 || (part(SECOND) as u32) > 59) return false;
  if (part(DAY) <= 28) return true;
  if (month !== 2) return part(DAY) <= 30 + ((month + (month >> 3)) & 1);
  return part(DAY) <= (year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28);
}

/** The parts as seconds since the epoch, on their own clock. */
export function secondsOfParts(): i64 {
  const month = part(MONTH) as u32;
  const year = (fullYear() - i32(month <= 2)) as u32;
  const dayOfYear = (153 * (month > 2 ? month - 3 : month + 9) + 2) / 5 + part(DAY) - 1;
  const days = ((year * 365 + year / 4 - year / 100 + year / 400 + dayOfYear) as i32) - MARCH_EPOCH;
  return (days as i64) * SECONDS_PER_DAY + (part(HOUR) * 3600 + part(MINUTE) * 60 + part(SECOND));
}

export function setParts(seconds: i64): void {
  const sinceMarch = (seconds + (MARCH_EPOCH as i64) * SECONDS_PER_DAY) as u64;
  const days = (sinceMarch / SECONDS_PER_DAY) as u32;
  const secondOfDay = (sinceMarch - (days as u64) * SECONDS_PER_DAY) as u32;
  const dayOfEra = days % DAYS_PER_400_YEARS;
  const yearOfEra = (dayOfEra - dayOfEra / 1460 + dayOfEra / 36524 - dayOfEra / 146096) / 365;
  const dayOfYear = dayOfEra - (yearOfEra * 365 + yearOfEra / 4 - yearOfEra / 100);
  const fromMarch = (5 * dayOfYear + 2) / 153;
  setYear((days / DAYS_PER_400_YEARS) * 400 + yearOfEra + (fromMarch < 10 ? 0 : 1));
  setPart(MONTH, fromMarch < 10 ? fromMarch + 3 : fromMarch - 9);
  setPart(DAY, dayOfYear - (153 * fromMarch + 2) / 5 + 1);
  setPart(HOUR, secondOfDay / 3600);
  setPart(MINUTE, (secondOfDay / 60) % 60);
  setPart(SECOND, secondOfDay % 60);
}

/** The offset of a format's zone: at a local time for one that is read, and at a UTC time for one that is written. */
export function zoneOffset(format: i32, seconds: i64): i32 {
  const host = load<i32>(format, 8);
  return host < 0 ? load<i32>(format, 4) : (callHost(host, seconds as f64, 0, 0) as i32);
}
