/** Milliseconds, or a number with a unit: `"500ms"`, `"30s"`, `"1m"`, `"12h"`, `"7d"`, `"2w"`. */
export type Duration = number | string;

const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** A timer cannot wait much longer. */
export const LONGEST_TIMER_MS = 24 * UNITS.d;

/** A duration in milliseconds, or `NaN` if it is not valid. */
export function millisOf(duration: unknown): number {
  if (typeof duration === "number") return Math.ceil(duration);
  if (typeof duration !== "string") return Number.NaN;
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(ms|[smhdw])$/.exec(duration) ?? [];
  return duration === "0" ? 0 : Math.ceil(Number(amount) * UNITS[unit]);
}

/** The check of an option that is a duration, and the words for what it expects. */
export function durationRule(least: number, most = Number.MAX_SAFE_INTEGER) {
  return {
    expected: `a duration such as "30s", "1m" or "7d"${most === LONGEST_TIMER_MS ? ", of 24 days at most" : ""}`,
    test: (value: unknown) => millisOf(value) >= least && millisOf(value) <= most,
  };
}
