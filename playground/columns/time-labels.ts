// Times as the chart writes them, always in UTC.
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const [SECOND, MINUTE, DAY] = [1000, 60_000, 86_400_000];

function partsOf(time: number, others: readonly number[]) {
  const date = new Date(time);
  const areWhole = (unit: number) => others.every((other) => other % unit === 0);
  const [year, month] = [date.getUTCFullYear(), MONTHS[date.getUTCMonth()]];
  const clock = date.toISOString().slice(-13, -1);
  return {
    year: `${year}`,
    month: `${month} ${year}`,
    day: `${date.getUTCDate()} ${month}`,
    clock: areWhole(DAY) ? "" : clock.slice(0, areWhole(MINUTE) ? 5 : areWhole(SECOND) ? 8 : 12),
  };
}

/** Each tick's label says only what sets it apart from the others. */
export function tickLabels(ticks: readonly number[]): string[] {
  const areMonths = ticks.every((tick) => tick % DAY === 0 && new Date(tick).getUTCDate() === 1);
  const areYears = areMonths && ticks.every((tick) => new Date(tick).getUTCMonth() === 0);
  return ticks.map((tick) => {
    const { year, month, day, clock } = partsOf(tick, ticks);
    if (areMonths && ticks.length > 1) return areYears ? year : month;
    return tick % DAY === 0 ? day : clock;
  });
}

/** Such as "14 Mar 2024, 09:00 to 09:05 UTC". `end` is the first moment after it, so whole days stop a day earlier. */
export function spanLabel(start: number, end: number): string {
  const areDays = start % DAY === 0 && end % DAY === 0;
  const [from, to] = [start, areDays ? end - DAY : end].map((time) => partsOf(time, [start, end]));
  const [firstDay, lastDay] = [from, to].map(({ day, year }) => `${day} ${year}`);
  if (areDays) return `${firstDay}${firstDay === lastDay ? "" : ` to ${lastDay}`} UTC`;
  return `${firstDay}, ${from.clock} to ${firstDay === lastDay ? "" : `${lastDay}, `}${to.clock} UTC`;
}
