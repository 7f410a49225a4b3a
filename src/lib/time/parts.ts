import { daysFromCivil, daysOfDate, daysOfIsoWeek, daysOfOrdinal, SECONDS_PER_DAY, weekdayOf } from "./civil.ts";
import { type Instant, instant } from "./instant.ts";
import type { Zone } from "./zones.ts";

/** Indexes into `Parts.slots`. */
export const YEAR = 0;
export const MONTH = 1;
export const DAY = 2;
export const HOUR = 3;
export const MINUTE = 4;
export const SECOND = 5;
export const MICROS = 6;
export const HALF_DAY = 7;
export const ERA = 8;
export const WEEKDAY = 9;
export const DAY_OF_YEAR = 10;
export const WEEK = 11;
export const ISO_YEAR = 12;
export const ISO_WEEK = 13;

const UNSET = -1;

/** The parts read from one text. A reader reuses one instance: every match sets the same parts, so none goes stale. */
export class Parts {
  readonly slots = new Int32Array(ISO_WEEK + 1).fill(UNSET, WEEKDAY);
  /** In microseconds. It counts only with `hasOffset`. */
  offset = 0;
  hasOffset = false;
  /** The hour is on a 12-hour clock. */
  halfDays = false;
  weeksStartOnSunday = false;

  constructor(
    defaultYear: number,
    public zone: Zone,
  ) {
    this.slots[YEAR] = defaultYear;
    this.slots[MONTH] = this.slots[DAY] = this.slots[ERA] = 1;
  }

  /** `undefined` when the parts name no real time. */
  toInstant(): Instant | undefined {
    const { slots } = this;
    const days = this.days();
    if (days === undefined || slots[SECOND] > 59 || slots[YEAR] === 0 || slots[ERA] === 0) return undefined;
    const hour = this.halfDays ? slots[HOUR] + 12 * slots[HALF_DAY] : slots[HOUR];
    const local = days * SECONDS_PER_DAY + hour * 3600 + slots[MINUTE] * 60 + slots[SECOND];
    return this.hasOffset
      ? instant(local, slots[MICROS] - this.offset)
      : instant(this.zone.toUtc(local), slots[MICROS]);
  }

  private days(): number | undefined {
    const { slots } = this;
    if (slots[DAY_OF_YEAR] !== UNSET) return daysOfOrdinal(slots[YEAR], slots[DAY_OF_YEAR]);
    if (slots[WEEK] !== UNSET && slots[WEEKDAY] !== UNSET) return this.daysOfWeek();
    if (slots[ISO_WEEK] === UNSET) return daysOfDate(slots[YEAR], slots[MONTH], slots[DAY]);
    const year = slots[slots[ISO_YEAR] === UNSET ? YEAR : ISO_YEAR];
    return daysOfIsoWeek(year, slots[ISO_WEEK], Math.max(slots[WEEKDAY], 1));
  }

  /** Week 0 is the one that holds January 1, and may reach back into December. */
  private daysOfWeek(): number {
    const { slots } = this;
    const intoWeek = (weekday: number) => (this.weeksStartOnSunday ? weekday % 7 : weekday - 1);
    const january1 = daysFromCivil(slots[YEAR], 1, 1);
    const lead = intoWeek(weekdayOf(january1));
    const weekStart = slots[WEEK] === 0 ? -lead : ((7 - lead) % 7) + 7 * (slots[WEEK] - 1);
    return january1 + weekStart + intoWeek(slots[WEEKDAY]);
  }
}
