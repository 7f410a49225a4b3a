import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { grouped } from "../../src/lib/count-text.ts";
import type { JsonText } from "../protocol/results.ts";
import type { CommonValue } from "../protocol/summary.ts";
import { ValueText } from "../values/value-text.tsx";
import { visibleText } from "../values/visible.ts";

const FIRST_SHOWN = 3;

interface Props {
  values: CommonValue[];
  /** How many values the column has. A bar's length is its share of them. */
  total: number;
  onMenu?(button: HTMLElement, value?: JsonText): void;
}

export function CommonValues({ values, total, onMenu }: Props): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  return (
    <div class="common-values">
      {values.slice(0, isOpen ? undefined : FIRST_SHOWN).map(({ value, count, isAtLeast, isCut }, index) => (
        <button
          key={index}
          type="button"
          class="common-value"
          style={{ "--share": `${(100 * count) / total}%` }}
          title={visibleText(value)}
          aria-haspopup="menu"
          disabled={!onMenu}
          // No event holds the start of a text as its value, so a filter on it would keep nothing.
          onClick={({ currentTarget }) => onMenu?.(currentTarget, isCut ? undefined : value)}
        >
          <ValueText json={value} /> <span class="soft">{`${isAtLeast ? "≥ " : ""}${grouped(count)}`}</span>
        </button>
      ))}
      {values.length > FIRST_SHOWN && (
        <button
          type="button"
          class="link"
          aria-label={isOpen ? "Fewer values" : "More values"}
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          {isOpen ? "less" : "more"}
        </button>
      )}
    </div>
  );
}
