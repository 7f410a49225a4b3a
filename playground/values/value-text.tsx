import type { JSX } from "preact";
import type { JsonText } from "../protocol/results.ts";
import { kindOf, startOf } from "./json.ts";
import { Visible } from "./text.tsx";
import { lengthShown } from "./visible.ts";

/** More than fits in the widest column. */
const LONGEST_PREVIEW = 300;
/** Text that would pass for a value of another type, or whose ends cannot be seen. */
const NEEDS_QUOTES = /^(?:|null|true|false|\{\}|\[\]|"[^"]*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)$|^ | $/;

function previewOf(json: JsonText, length: number): { text: string; isQuoted: boolean } {
  const start = startOf(json, length);
  const text = start.isCut ? `${start.text}…` : start.text;
  return { text, isQuoted: kindOf(json) === "text" && NEEDS_QUOTES.test(text) };
}

/** How many characters wide the value's preview is. */
export function previewLength(json: JsonText): number {
  const { text, isQuoted } = previewOf(json, LONGEST_PREVIEW);
  return lengthShown(text) + (isQuoted ? 2 : 0);
}

/** A value on one line, in the colour of its type. */
export function ValueText({ json, length = LONGEST_PREVIEW }: { json: JsonText; length?: number }): JSX.Element {
  const { text, isQuoted } = previewOf(json, length);
  const quote = isQuoted && <span class="soft">"</span>;
  return (
    <span class={`value-text is-${kindOf(json)}`}>
      {quote}
      <Visible text={text} />
      {quote}
    </span>
  );
}
