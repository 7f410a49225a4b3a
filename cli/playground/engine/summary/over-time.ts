import type { OverTime } from "../../../../playground/protocol/summary.ts";
import { addPeriod, averageMillis, countPeriods, type Period } from "../../../../src/lib/time/periods.ts";
import { UTC } from "../../../../src/lib/time/zones.ts";

const MOST_BINS = 90;
const MOST_TICKS = 8;
const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

/** A time is a stray if it lies further than so many lengths of the middle nine tenths from them. */
const REACH = 3;
/** Fewer times than this do not show what is usual, so only one that is a year off is a stray. */
const ENOUGH_TIMES = 20;
const [YEAR_2, YEAR_9999] = ["0002-01-01", "9999-01-01"].map(Date.parse);

const UNITS: [unit: string, field: keyof Period, size: number, counts: number[]][] = [
  ["millisecond", "millis", 1, [1, 2, 5, 10, 20, 50, 100, 200, 500]],
  ["second", "millis", SECOND, [1, 2, 5, 10, 15, 30]],
  ["minute", "millis", MINUTE, [1, 2, 5, 10, 15, 30]],
  ["hour", "millis", HOUR, [1, 2, 3, 6, 12]],
  ["day", "days", 1, [1, 2, 3]],
  ["week", "weeks", 1, [1, 2]],
  ["month", "months", 1, [1, 3, 6]],
  ["year", "years", 1, [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000]],
];

/** Round periods, the shortest first. They count from the year 2000, and weeks from its first Monday. */
const SCALES = UNITS.flatMap(([unit, field, size, counts]) =>
  counts.map((count) => {
    const period: Period = { years: 0, months: 0, weeks: 0, days: 0, millis: 0, [field]: count * size };
    const origin = Date.UTC(2000, 0, field === "weeks" ? 3 : 1);
    return {
      name: count === 1 ? unit : `${count} ${unit}s`,
      length: averageMillis(period),
      indexOf: (time: number) => countPeriods(origin, time, period, UTC),
      startOf: (index: number) => addPeriod(origin, period, index, UTC),
    };
  }),
);

/** Counts events by round periods. `times` has each event's time in milliseconds, if it has one. */
export function overTime(column: string, times: readonly (number | undefined)[]): OverTime | undefined {
  const sorted = times.filter((time) => time !== undefined).sort((left, right) => left - right);
  if (sorted.length === 0) return undefined;
  const usual = withoutStrays(sorted);
  const [first, last] = [usual[0], usual[usual.length - 1]];
  const scale = scaleFor(first, last, MOST_BINS, resolutionOf(usual));
  const [firstBin, lastBin] = [first, last].map(scale.indexOf);
  const bins = range(firstBin, lastBin).map((index) => ({ start: scale.startOf(index), count: 0 }));
  const [start, end] = [bins[0].start, scale.startOf(lastBin + 1)];
  for (const time of sorted) if (time >= start && time < end) bins[scale.indexOf(time) - firstBin].count++;

  const tickScale = scaleFor(start, end, MOST_TICKS, scale.length);
  const ticks = range(tickScale.indexOf(start), tickScale.indexOf(end)).map(tickScale.startOf);
  return {
    column,
    period: scale.name,
    bins,
    end,
    ticks: ticks.filter((tick) => tick >= start),
    earlier: sorted.filter((time) => time < start).length,
    later: sorted.filter((time) => time >= end).length,
    withoutTime: times.length - sorted.length,
  };
}

function scaleFor(first: number, last: number, most: number, shortest: number): (typeof SCALES)[number] {
  const fitting = SCALES.find(({ length, indexOf }) => length >= shortest && indexOf(last) - indexOf(first) < most);
  return fitting ?? SCALES[SCALES.length - 1];
}

function withoutStrays(sorted: number[]): number[] {
  const real = sorted.filter((time) => !isPlaceholder(time));
  const times = real.length > 0 ? real : sorted;
  const trimmed = times.length < 4 ? 0 : Math.ceil(times.length / 20);
  const [low, high] = [times[trimmed], times[times.length - 1 - trimmed]];
  const leastReach = times.length < ENOUGH_TIMES ? 365 * DAY : 0;
  const reach = Math.max(REACH * (high - low + resolutionOf(times)), leastReach);
  return times.filter((time) => time >= low - reach && time <= high + reach);
}

/** What systems write for "never", in any zone. There may be too many of these to pass for strays. */
function isPlaceholder(time: number): boolean {
  return Math.abs(time) < DAY || time < YEAR_2 || time >= YEAR_9999;
}

/** Bins shorter than this would draw a comb: dates, say, all fall on midnight. */
function resolutionOf(times: readonly number[]): number {
  return [DAY, HOUR, MINUTE, SECOND].find((unit) => times.every((time) => time % unit === 0)) ?? 1;
}

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
}
