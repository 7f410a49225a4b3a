// Proleptic Gregorian dates as day numbers, where 1970-01-01 is day 0. `Date` would do the same at many times the cost.

export const SECONDS_PER_DAY = 86_400;
const DAYS_PER_400_YEARS = 146_097;
/** Days from 0000-03-01 to 1970-01-01. Years that start in March end with their leap day. */
const MARCH_EPOCH = 719_468;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

function isLeapYear(year: number): boolean {
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return isLeapYear(year) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

export function daysFromCivil(year: number, month: number, day: number): number {
  const marchYear = month > 2 ? year : year - 1;
  const era = Math.floor(marchYear / 400);
  const yearOfEra = marchYear - era * 400;
  const dayOfYear = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  const dayOfEra = yearOfEra * 365 + (yearOfEra >> 2) - ((yearOfEra / 100) | 0) + dayOfYear;
  return era * DAYS_PER_400_YEARS + dayOfEra - MARCH_EPOCH;
}

export function civilFromDays(days: number): CivilDate {
  const era = Math.floor((days + MARCH_EPOCH) / DAYS_PER_400_YEARS);
  const dayOfEra = (days + MARCH_EPOCH - era * DAYS_PER_400_YEARS) | 0;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - (yearOfEra * 365 + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const fromMarch = ((5 * dayOfYear + 2) / 153) | 0;
  return {
    year: (era * 400 + yearOfEra + (fromMarch < 10 ? 0 : 1)) | 0,
    month: fromMarch < 10 ? fromMarch + 3 : fromMarch - 9,
    day: dayOfYear - (((153 * fromMarch + 2) / 5) | 0) + 1,
  };
}

/** The day of a date, or `undefined` when there is no such date. */
export function daysOfDate(year: number, month: number, day: number): number | undefined {
  if (month < 1 || month > 12 || day < 1 || (day > 28 && day > daysInMonth(year, month))) return undefined;
  return daysFromCivil(year, month, day);
}

/** The day of a year's `ordinal`th day, or `undefined` when it has none. */
export function daysOfOrdinal(year: number, ordinal: number): number | undefined {
  return ordinal < 1 || ordinal > (isLeapYear(year) ? 366 : 365) ? undefined : daysFromCivil(year, 1, ordinal);
}

/** The day of an ISO week date, or `undefined` when the year has no such week. */
export function daysOfIsoWeek(year: number, week: number, weekday: number): number | undefined {
  const january4 = daysFromCivil(year, 1, 4);
  const days = january4 - weekdayOf(january4) + (week - 1) * 7 + weekday;
  return weekday >= 1 && weekday <= 7 && isoWeekOf(days).year === year ? days : undefined;
}

/** Monday is 1, Sunday 7. */
export function weekdayOf(days: number): number {
  return ((((days + 3) % 7) + 7) % 7) + 1;
}

/** From 1. */
export function dayOfYear(days: number): number {
  return days - daysFromCivil(civilFromDays(days).year, 1, 1) + 1;
}

export function isoWeekOf(days: number): { year: number; week: number } {
  const thursday = days - weekdayOf(days) + 4;
  return { year: civilFromDays(thursday).year, week: Math.ceil(dayOfYear(thursday) / 7) };
}
