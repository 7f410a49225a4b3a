import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { counted, grouped } from "../../src/lib/count-text.ts";
import type { OverTime } from "../protocol/summary.ts";
import { spanLabel, tickLabels } from "./time-labels.ts";

/** In pixels. Across, the chart is laid out in percentages, so it fits any width without being measured. */
const [TOP, BASELINE, HEIGHT] = [6, 86, 106];
const LEAST_BAR = 2;
/** In percent: a chart of one bin should not be a wall. */
const WIDEST_BAR = 8;
const PAGE_OF_BINS = 10;

/** A bar for each period, and under them the count of the one that is pointed at or has the focus. */
export function TimeChart({ overTime }: { overTime: OverTime }): JSX.Element {
  const { bins, end, ticks } = overTime;
  const [chosen, setChosen] = useState<number>();
  const last = bins.length - 1;
  const at = Math.min(chosen ?? 0, last);
  const { start } = bins[0];
  const most = Math.max(...bins.map(({ count }) => count));
  const endOf = (index: number) => bins[index + 1]?.start ?? end;
  const across = (time: number) => (100 * (time - start)) / (end - start);
  const reading = `${spanLabel(bins[at].start, endOf(at))}: ${counted(bins[at].count, "event")}`;

  const onKeyDown = (event: KeyboardEvent) => {
    const moves: Record<string, number> = {
      ArrowLeft: -1,
      ArrowDown: -1,
      ArrowRight: 1,
      ArrowUp: 1,
      PageDown: -PAGE_OF_BINS,
      PageUp: PAGE_OF_BINS,
      Home: -last,
      End: last,
    };
    if (!(event.key in moves) || event.altKey || event.metaKey) return;
    event.preventDefault();
    setChosen(Math.max(0, Math.min(last, at + moves[event.key])));
  };

  return (
    <>
      <div
        class="time-chart"
        role="slider"
        tabIndex={0}
        aria-label="Period"
        aria-valuemin={0}
        aria-valuemax={last}
        aria-valuenow={at}
        aria-valuetext={reading}
        onKeyDown={onKeyDown}
        onFocus={() => setChosen(at)}
        onBlur={() => setChosen(undefined)}
        onPointerLeave={({ currentTarget }) => currentTarget.matches(":focus-visible") || setChosen(undefined)}
      >
        <svg width="100%" height={HEIGHT} aria-hidden="true">
          {[most, 0].map((count) => {
            const y = (count === 0 ? BASELINE : TOP) + 0.5;
            return (
              <g key={count} class="chart-level">
                <line x1="0" x2="100%" y1={y} y2={y} />
                <text x="-8" y={y + 4}>
                  {grouped(count)}
                </text>
              </g>
            );
          })}
          {bins.map((bin, index) => {
            const [left, right] = [bin.start, endOf(index)].map(across);
            const width = Math.min(0.86 * (right - left), WIDEST_BAR);
            const height = bin.count && Math.max(LEAST_BAR, (bin.count / most) * (BASELINE - TOP));
            return (
              <g key={bin.start} class={index === chosen ? "is-chosen" : ""} onPointerMove={() => setChosen(index)}>
                <rect class="chart-slot" x={`${left}%`} width={`${right - left}%`} y={TOP} height={BASELINE - TOP} />
                <rect
                  class="chart-bar"
                  x={`${(left + right - width) / 2}%`}
                  width={`${width}%`}
                  y={BASELINE - height}
                  height={height}
                />
              </g>
            );
          })}
          {tickLabels(ticks).map((label, index) => {
            const x = `${across(ticks[index])}%`;
            return (
              <g key={ticks[index]} class="chart-tick">
                <line x1={x} x2={x} y1={BASELINE} y2={BASELINE + 4} />
                <text x={x} y={HEIGHT - 3}>
                  {label}
                </text>
              </g>
            );
          })}
        </svg>
      </div>
      <p class="chart-reading">
        {chosen === undefined ? <span class="soft">{spanLabel(start, end)}</span> : <strong>{reading}</strong>}
        <span class="soft">{leftOutOf(overTime)}</span>
      </p>
    </>
  );
}

function leftOutOf({ earlier, later, withoutTime }: OverTime): string {
  const kinds = Object.entries({ "much earlier": earlier, "much later": later, "with no time": withoutTime });
  const some = kinds.flatMap(([kind, count]) => (count > 0 ? `${counted(count, "event")} ${kind}` : []));
  return some.length > 0 ? `Not shown: ${some.join(", ")}` : "";
}
