import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { EventJourney, RecordJourney } from "../protocol/results.ts";
import { cutText } from "../values/json.ts";
import { TextBlock, Visible } from "../values/text.tsx";
import { Fold } from "./fold.tsx";
import { JourneySteps } from "./journey-steps.tsx";
import { type Links, Outcome } from "./outcome.tsx";

/** About two lines. */
const LONGEST_UNFOLDED = 180;

interface Props extends Links {
  journey: RecordJourney;
  item?: number[];
}

export function RecordPanel({ journey, item = [], onPickStep, onPickRecord }: Props): JSX.Element {
  const panel = useRef<HTMLElement>(null);
  // Another record starts at its top, and folded. The same one stays as it is while the config is edited.
  const identity = `${journey.record.index} ${item}`;
  useLayoutEffect(() => void panel.current?.scrollTo(0, 0), [identity]);
  const links: Links = {
    onPickStep,
    onPickRecord(record) {
      // The link that has the focus is about to go.
      panel.current?.focus();
      onPickRecord(record);
    },
  };
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keys scroll it
    <section ref={panel} class="record-panel" tabIndex={0} aria-label="What the steps did">
      <div key={identity}>
        <Outcome journey={journey} links={links} />
        {item.length > 0 && journey.children && <PickedChild journey={journey} item={item} links={links} />}
        <div class="record-part">
          <span class="soft">Record</span>
          <RecordText journey={journey} />
        </div>
        <JourneySteps journey={journey} item={item} links={links} />
      </div>
    </section>
  );
}

/** The outcome of the row that was picked, whose own steps may lie far down. */
function PickedChild({ journey, item, links }: { journey: EventJourney; item: number[]; links: Links }): JSX.Element {
  const child = item.reduce<EventJourney | undefined>((parent, at) => parent?.children?.[at], journey);
  const name = `Event ${item.map((at) => at + 1).join("·")}`;
  const scrollToIt = ({ currentTarget }: { currentTarget: HTMLElement }): void => {
    const folds = currentTarget.closest(".record-panel")?.querySelectorAll<HTMLElement>("[aria-current] > * > button");
    const innermost = folds?.[folds.length - 1];
    innermost?.scrollIntoView({ block: "start" });
    innermost?.focus();
  };
  if (!child) return <p class="record-picked soft">{name} is not among those shown.</p>;
  return (
    <div class="record-picked">
      <button type="button" class="link" title="Go to its steps" onClick={scrollToIt}>
        {name}
      </button>
      <Outcome journey={child} links={links} />
    </div>
  );
}

function RecordText({ journey: { text, isTextCut } }: { journey: RecordJourney }): JSX.Element {
  const whole = (): JSX.Element => (
    <div>
      {text === "" ? <span class="soft">empty</span> : <TextBlock text={text} />}
      {isTextCut && <span class="soft">The record is longer: this is its start.</span>}
    </div>
  );
  if (text.length <= LONGEST_UNFOLDED && text.split("\n").length <= 2) return whole();
  const start = (
    <code>
      <Visible text={cutText(text, LONGEST_UNFOLDED)} />
    </code>
  );
  return <Fold summary={start} content={whole} />;
}
