import type { JSX } from "preact";
import type { Summary } from "../protocol/summary.ts";
import { Icon } from "../ui/icon.tsx";
import { visibleText } from "../values/visible.ts";
import { TimeChart } from "./time-chart.tsx";

interface Props {
  summary: Summary;
  onTimeColumn(name: string): void;
}

export function EventsOverTime({ summary: { overTime, timeColumns }, onTimeColumn }: Props): JSX.Element {
  if (!overTime)
    return (
      <p class="no-times soft">
        <Icon name="info" />
        No column holds times. To see the events over time, open a column's menu and choose "Parse as time".
      </p>
    );
  return (
    <section class="over-time" aria-label="Events over time">
      <header>
        <strong>Events over time</strong>
        <span class="soft">per {overTime.period}</span>
        <label>
          <span class="soft">Time column</span>
          <select
            class="field"
            value={overTime.column}
            onChange={({ currentTarget }) => onTimeColumn(currentTarget.value)}
          >
            {timeColumns.map((name) => (
              <option key={name} value={name}>
                {visibleText(name)}
              </option>
            ))}
          </select>
        </label>
      </header>
      <TimeChart overTime={overTime} />
    </section>
  );
}
