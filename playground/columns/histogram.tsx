import type { JSX } from "preact";
import { counted } from "../../src/lib/count-text.ts";
import type { ColumnSummary } from "../protocol/summary.ts";

const HEIGHT = 36;
const LEAST_BAR = 2;

type Bins = NonNullable<ColumnSummary["histogram"]>;

export function Histogram({ bins, areWhole }: { bins: Bins; areWhole: boolean }): JSX.Element {
  const most = Math.max(...bins.map(({ count }) => count));
  const width = 100 / bins.length;
  const labels = bins.map(({ from, to, count }, index) => {
    // Only the last bin holds its upper edge.
    const greatest = areWhole && index < bins.length - 1 ? to - 1 : to;
    return `${[...new Set([from, greatest].map(edgeText))].join(" to ")}: ${counted(count, "value")}`;
  });
  return (
    <svg class="histogram" width="100%" height={HEIGHT} role="img" aria-label={`Histogram. ${labels.join("; ")}`}>
      {bins.map(({ from, count }, index) => {
        const height = count && Math.max(LEAST_BAR, (count / most) * HEIGHT);
        const [x, barWidth] = [`${index * width}%`, `${width - 1}%`];
        return (
          <g key={from}>
            <title>{labels[index]}</title>
            <rect class="chart-slot" x={x} width={barWidth} height={HEIGHT} />
            <rect class="chart-bar" x={x} width={barWidth} y={HEIGHT - height} height={height} />
          </g>
        );
      })}
    </svg>
  );
}

/** An edge is a double, so one beyond 2^53 must not pass for an exact integer. */
function edgeText(edge: number): string {
  if (Math.abs(edge) > Number.MAX_SAFE_INTEGER) return `about ${edge.toExponential(3)}`;
  return `${Number.isInteger(edge) ? edge : Number(edge.toPrecision(Math.abs(edge) < 1e4 ? 6 : 13))}`;
}
