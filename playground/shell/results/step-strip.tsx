import { batch } from "@preact/signals";
import type { JSX } from "preact";
import { counted, grouped } from "../../../src/lib/count-text.ts";
import type { StepOutline } from "../../protocol/results.ts";
import { atStep, list } from "../../state/view.ts";

/** Shows the events as a step leaves them, or with no position the config's result. */
export function showStep(position: string | undefined): void {
  batch(() => {
    atStep.value = position;
    list.value = "written";
  });
}

export function StepStrip({ steps }: { steps: StepOutline[] }): JSX.Element {
  return (
    <nav class="step-strip" aria-label="Steps">
      {steps.map((step) => (
        <StepButton key={step.position} step={step} />
      ))}
      <button type="button" aria-pressed={atStep.value === undefined} onClick={() => showStep(undefined)}>
        Result
      </button>
    </nav>
  );
}

function StepButton({ step }: { step: StepOutline }): JSX.Element {
  const { position, name, passed, filtered, rejected, warnings } = step;
  const facts = [
    passed === undefined ? "It works on bytes or lines, so it has no table" : `${grouped(passed)} passed`,
    filtered > 0 && `${grouped(filtered)} filtered`,
    rejected > 0 && `${grouped(rejected)} rejected`,
    warnings > 0 && counted(warnings, "warning"),
  ];
  return (
    <button
      type="button"
      aria-label={`Step ${position}, ${name}`}
      aria-pressed={atStep.value === position}
      title={facts.filter(Boolean).join(", ")}
      disabled={passed === undefined}
      onClick={() => showStep(position)}
    >
      <span class="step-position">{position}</span>
      {name}
      {filtered + rejected > 0 && (
        <span class={rejected > 0 ? "step-loss bad" : "step-loss"}>−{grouped(filtered + rejected)}</span>
      )}
      {warnings > 0 && <span class="step-warns" />}
    </button>
  );
}
