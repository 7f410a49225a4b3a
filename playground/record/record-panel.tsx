import type { JSX } from "preact";
import type { RecordJourney, RecordRef } from "../protocol/results.ts";

interface Props {
  journey: RecordJourney;
  item?: number[];
  onPickStep(position: string): void;
  onPickRecord(record: RecordRef): void;
}

export function RecordPanel({ journey, onPickStep }: Props): JSX.Element {
  return (
    <div class="record-panel">
      <p>{journey.reject?.message ?? journey.outcome}</p>
      <pre>{journey.text}</pre>
      {journey.steps.map(({ position, name, changes }) => (
        <p key={position}>
          <button type="button" class="link" onClick={() => onPickStep(position)}>
            {name}
          </button>{" "}
          {changes.map(({ column }) => column).join(", ")}
        </p>
      ))}
    </div>
  );
}
