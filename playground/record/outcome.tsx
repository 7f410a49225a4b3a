import type { JSX } from "preact";
import { counted } from "../../src/lib/count-text.ts";
import type { EventJourney, RecordRef, StepJourney } from "../protocol/results.ts";
import { TextBlock, Visible } from "../values/text.tsx";

export interface Links {
  onPickStep(position: string): void;
  onPickRecord(record: RecordRef): void;
}

const TAGS: Record<EventJourney["outcome"], [label: string, tone: string]> = {
  written: ["Written", "good"],
  duplicate: ["Duplicate", "warn"],
  filtered: ["Filtered", ""],
  rejected: ["Rejected", "bad"],
  exploded: ["Exploded", ""],
  aggregated: ["Aggregated", "good"],
};

export function OutcomeTag({ outcome }: Pick<EventJourney, "outcome">): JSX.Element {
  const [label, tone] = TAGS[outcome];
  return <span class={`tag ${tone}`}>{label}</span>;
}

export function StepButton({ step, links }: { step: StepJourney; links: Links }): JSX.Element {
  return (
    <button
      type="button"
      class="link record-step-name"
      title="Show the table as this step leaves it"
      onClick={() => links.onPickStep(step.position)}
    >
      <span class="soft">{step.position}</span> {step.name}
    </button>
  );
}

/** The step that stopped the event. None did if it went through them all, or could not be read for the first. */
export function stoppedBy({ outcome, steps }: EventJourney): StepJourney | undefined {
  return outcome === "written" || outcome === "duplicate" ? undefined : steps.at(-1);
}

/** What became of an event, and why. */
export function Outcome({ journey, links }: { journey: EventJourney; links: Links }): JSX.Element {
  const { outcome, steps, reject, duplicateOf, children = [], childrenLeftOut = 0 } = journey;
  const step = stoppedBy(journey);
  const warnings = steps.reduce((count, it) => count + it.warnings.length, 0);
  // An exploded event has only its own steps, so their number would mislead.
  const isRecord = "record" in journey;
  return (
    <div class="record-outcome">
      <p>
        <OutcomeTag outcome={outcome} /> {outcome === "written" && isRecord && `after ${counted(steps.length, "step")}`}
        {outcome === "exploded" && `into ${counted(children.length + childrenLeftOut, "event")} `}
        {outcome === "duplicate" && !duplicateOf && "of an earlier record"}
        {duplicateOf && (
          <>
            of{" "}
            <button type="button" class="link" onClick={() => links.onPickRecord(duplicateOf)}>
              line {duplicateOf.line}
              {duplicateOf.source !== undefined && <Visible text={` of ${duplicateOf.source}`} />}
            </button>
          </>
        )}
        {step && (
          <>
            by step <StepButton step={step} links={links} />
          </>
        )}{" "}
        {reject && <code class="tag">{reject.code}</code>}{" "}
        {warnings > 0 && <span class="tag warn">{counted(warnings, "warning")}</span>}
      </p>
      {reject && <TextBlock text={reject.message} />}
    </div>
  );
}
