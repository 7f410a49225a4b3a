import type { JSX } from "preact";
import { counted, grouped } from "../../../src/lib/count-text.ts";
import type { WarningGroup } from "../../protocol/results.ts";
import { Empty } from "../../ui/empty.tsx";
import { pickRecord, placeOf } from "./record-drawer.tsx";

export function WarningList({ groups }: { groups: WarningGroup[] }): JSX.Element {
  if (groups.length === 0) {
    return (
      <Empty title="No warnings">
        <p>A step warns when it passes over a value, such as text where it wants a number.</p>
      </Empty>
    );
  }
  return (
    <section class="warning-list" aria-label="Warnings">
      {groups.map(({ position, step, code, count, first }) => (
        <div key={`${position} ${step} ${code}`}>
          <h3>
            {position === "" ? step : `Step ${position}, ${step}`} <code class="soft">{code}</code>
            <span class="tag warn">{counted(count, "warning")}</span>
          </h3>
          <ul>
            {first.map(({ message, record }, index) => (
              <li key={index}>
                {record && (
                  <button type="button" class="link" onClick={() => pickRecord(record)}>
                    {placeOf(record)}
                  </button>
                )}
                <span>{message}</span>
              </li>
            ))}
            {count > first.length && <li class="soft">and {grouped(count - first.length)} more</li>}
          </ul>
        </div>
      ))}
    </section>
  );
}
