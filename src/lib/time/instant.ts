/** A point in time. Two numbers, because one double cannot count the microseconds of the years 1 to 9999. */
export interface Instant {
  /** Whole seconds since 1970-01-01T00:00:00Z, rounded down. */
  readonly seconds: number;
  /** 0 to 999,999. */
  readonly micros: number;
}

const FIRST_SECOND = -62_135_596_800;
const LAST_SECOND = 253_402_300_799;

/** Whether a count of seconds falls in the years 1 to 9999. */
export function inYearRange(seconds: number): boolean {
  return seconds >= FIRST_SECOND && seconds <= LAST_SECOND;
}

/** Carries `micros` of any size or sign into the seconds. `undefined` outside the years 1 to 9999. */
export function instant(seconds: number, micros: number): Instant | undefined {
  if (micros >= 0 && micros < 1e6) return inYearRange(seconds) ? { seconds, micros: micros | 0 } : undefined;
  const carry = Math.floor(micros / 1e6);
  return inYearRange(seconds + carry) ? { seconds: seconds + carry, micros: (micros - carry * 1e6) | 0 } : undefined;
}

export function fromMillis(millis: number): Instant {
  const seconds = Math.floor(millis / 1000);
  return { seconds, micros: ((millis - seconds * 1000) * 1000) | 0 };
}

/** Rounded down. */
export function toMillis(time: Instant): number {
  return time.seconds * 1000 + Math.floor(time.micros / 1000);
}

export function compareInstants(left: Instant, right: Instant): number {
  return left.seconds - right.seconds || left.micros - right.micros;
}
