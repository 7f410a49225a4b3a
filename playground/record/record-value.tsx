import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { JsonText } from "../protocol/results.ts";
import { Icon } from "../ui/icon.tsx";
import { hasChildren, startOf } from "../values/json.ts";
import { ValuePopover } from "../values/value-popover.tsx";
import { ValueText } from "../values/value-text.tsx";

const LONGEST_SHOWN = 72;

/** A value in a line of text. One that is nested or long is a button, which opens it. */
export function RecordValue({ name, json }: { name: string; json: JsonText }): JSX.Element {
  const [opened, setOpened] = useState<{ json: JsonText; anchor: DOMRect }>();
  const preview = <ValueText json={json} length={LONGEST_SHOWN} />;
  if (!hasChildren(json) && !startOf(json, LONGEST_SHOWN).isCut) return preview;
  return (
    <>
      <button
        type="button"
        class="record-value"
        aria-haspopup="dialog"
        onClick={({ currentTarget }) => setOpened({ json, anchor: currentTarget.getBoundingClientRect() })}
      >
        <Icon name="right" size={12} />
        {preview}
      </button>
      {opened?.json === json && <ValuePopover name={name} {...opened} onClose={() => setOpened(undefined)} />}
    </>
  );
}
