import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { NewStep, TimeChoice } from "../protocol/summary.ts";
import { type MenuItem, MenuList } from "./menu-list.tsx";

interface Props {
  timeSteps(signal: AbortSignal): Promise<TimeChoice[]>;
  onAdd(step: NewStep): void;
  onLeave(): void;
  onClose(): void;
}

export function TimeMenu({ timeSteps, onAdd, onLeave, onClose }: Props): JSX.Element {
  const [answer, setAnswer] = useState<TimeChoice[] | Error>();
  useEffect(() => {
    const asking = new AbortController();
    timeSteps(asking.signal).then(setAnswer, setAnswer);
    return () => asking.abort();
  }, []);

  const items: MenuItem[] = Array.isArray(answer)
    ? answer.map(({ label, note, step }) => ({ label, note, title: step, onPick: () => onAdd(step) }))
    : [
        {
          label: answer ? "The values could not be read" : "Reading the values…",
          note: answer?.message,
          isDisabled: true,
        },
      ];
  const groups = [items, [{ label: "Back", onPick: onLeave }]];
  return <MenuList label="Parse as time" groups={groups} isSubmenu onLeave={onLeave} onClose={onClose} />;
}
