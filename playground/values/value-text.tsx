import type { JSX } from "preact";
import type { JsonText } from "../protocol/results.ts";
import { kindOf, startOf } from "./json.ts";
import { Visible } from "./text.tsx";
import { lengthShown } from "./visible.ts";

/** More than fits in the widest column. */
const LONGEST_PREVIEW = 300;
/** Text that would pass for a value of another type, or whose ends cannot be seen. */
const NEEDS_QUOTES = /^(?:|null|true|false|\{\}|\[\]|"[^"]*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)$|^ | $/;

/** How many characters wide the value's preview is. */
export function previewLength(json: JsonText): number {
  const { text } = startOf(json, LONGEST_PREVIEW);
  return lengthShown(text) + (kindOf(json) === "text" && NEEDS_QUOTES.test(text) ? 2 : 0);
}

/** A value on one line, in the colour of its type. */
export function ValueText({ json, length = LONGEST_PREVIEW }: { json: JsonText; length?: number }): JSX.Element {
  const kind = kindOf(json);
  const { text, isCut } = startOf(json, length);
  const quote = kind === "text" && NEEDS_QUOTES.test(text) && <span class="soft">"</span>;
  return (
    <span class={`value-text is-${kind}`}>
      {quote}
      <Visible text={text} />
      {isCut ? "…" : quote}
    </span>
  );
}
