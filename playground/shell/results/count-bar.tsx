import { batch } from "@preact/signals";
import type { JSX } from "preact";
import { counted, grouped } from "../../../src/lib/count-text.ts";
import type { Shown } from "../../state/results.ts";
import { atStep, type ListName, list } from "../../state/view.ts";

const WORDS: Record<ListName, [one: string, many: string]> = {
  written: ["written", "written"],
  duplicates: ["duplicate", "duplicates"],
  filtered: ["filtered", "filtered"],
  rejected: ["rejected", "rejected"],
  warnings: ["warning", "warnings"],
};

function showList(name: ListName): void {
  batch(() => {
    list.value = name;
    atStep.value = undefined;
  });
}

/** What became of the records. Each count leads to its own. */
export function CountBar({ shown: { result, at } }: { shown: Shown }): JSX.Element {
  const { counts, steps } = result;
  const step = steps.find(({ position }) => position === at);
  return (
    <nav class="bar count-bar" aria-label="Counts">
      {(Object.keys(WORDS) as ListName[]).map((name) => (
        <button
          key={name}
          type="button"
          class={counts[name] > 0 ? name : "none"}
          aria-pressed={list.value === name && atStep.value === undefined}
          onClick={() => showList(name)}
        >
          <strong>{grouped(counts[name])}</strong> {WORDS[name][counts[name] === 1 ? 0 : 1]}
        </button>
      ))}
      {counts.aggregated ? <span class="soft">{grouped(counts.aggregated)} aggregated</span> : null}
      <span class="spacer" />
      {step && (
        <span class="at-step">
          {counted(step.passed ?? 0, "event")} after step {step.position}, {step.name}
        </span>
      )}
    </nav>
  );
}
