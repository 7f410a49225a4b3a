import type { JSX } from "preact";
import { grouped } from "../../src/lib/count-text.ts";
import { compact } from "../../src/lib/values/json-scan.ts";
import type { EventJourney } from "../protocol/results.ts";
import { Fold } from "./fold.tsx";
import { type Links, Outcome, OutcomeTag, StepButton, stoppedBy } from "./outcome.tsx";
import { RecordValue } from "./record-value.tsx";
import { factsOf } from "./step-facts.tsx";

interface Props {
  journey: EventJourney;
  /** The way to the child that is open. */
  item: number[];
  links: Links;
}

/** Each step that an event went through, and then what came out. */
export function JourneySteps({ journey, item, links }: Props): JSX.Element {
  const { steps, outcome, output } = journey;
  return (
    <>
      <ol class="record-steps" aria-label="Steps">
        {steps.map((step) => {
          const facts = factsOf(step);
          const isEnd = step === stoppedBy(journey);
          // Each branch that a step is in adds a side and a number to its position.
          const depth = (step.position.split(".").length - 1) / 2;
          return (
            <li key={step.position} class="record-part" style={{ "--depth": depth }}>
              <StepButton step={step} links={links} />
              <div>
                {facts}
                {isEnd ? <OutcomeTag outcome={outcome} /> : facts.length === 0 && <span class="soft">no change</span>}
              </div>
            </li>
          );
        })}
      </ol>
      {output !== undefined && (
        <div class="record-part">
          <span class="soft">Result</span>
          <div>
            <RecordValue name="the result" json={compact(output)} />
          </div>
        </div>
      )}
      {journey.children && <Children journey={journey} item={item} links={links} />}
    </>
  );
}

function Children({ journey, item: [open, ...inner], links }: Props): JSX.Element {
  const { children = [], childrenLeftOut = 0 } = journey;
  return (
    <ul class="record-children" aria-label="Exploded events">
      {children.map((child, at) => (
        <li key={at} aria-current={at === open || undefined}>
          <Fold
            startsOpen={at === open}
            summary={
              <>
                Event {at + 1} <OutcomeTag outcome={child.outcome} />
              </>
            }
            content={() => (
              <div class="record-child">
                {(child.reject || child.duplicateOf) && <Outcome journey={child} links={links} />}
                <JourneySteps journey={child} item={at === open ? inner : []} links={links} />
              </div>
            )}
          />
        </li>
      ))}
      {childrenLeftOut > 0 && (
        <li class="soft">
          {grouped(childrenLeftOut)} more {childrenLeftOut === 1 ? "event is" : "events are"} not shown.
        </li>
      )}
    </ul>
  );
}
