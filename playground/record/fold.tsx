import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { Icon } from "../ui/icon.tsx";

interface Props {
  summary: ComponentChildren;
  startsOpen?: boolean;
  /** Called only while it is open, since it may hold thousands of values. */
  content(): ComponentChildren;
}

export function Fold({ summary, startsOpen = false, content }: Props): JSX.Element {
  const [isOpen, setOpen] = useState(startsOpen);
  return (
    <div class="record-fold">
      <button type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        <Icon name={isOpen ? "down" : "right"} size={12} />
        <span>{summary}</span>
      </button>
      {isOpen && content()}
    </div>
  );
}
