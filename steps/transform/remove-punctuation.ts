import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, outputColumn } from "../../src/step/params.ts";
import { mapText } from "../shared/map-text.ts";

const PUNCTUATION = /\p{P}+/gu;
const PIECE_LENGTH = 1 << 14;

export const removePunctuation = eventStep({
  name: "remove_punctuation",
  summary: "Remove the punctuation from a column's text.",
  details: "Punctuation is Unicode's category P, in any script. Symbols such as `$`, `+` and `<` stay.",
  params: { column: column("The column to read."), output_column: outputColumn() },
  examples: [
    { params: { column: "message" }, input: { message: "¿Only $5, really?" }, output: { message: "Only $5 really" } },
  ],
  build: (params, step) => mapText(params, step, withoutPunctuation, kernel.calling(withoutPunctuation)),
});

/** `replace` keeps a node for every match in its result, so long text is split and joined, a piece at a time. */
function withoutPunctuation(text: string): string {
  if (text.length <= PIECE_LENGTH) return text.replace(PUNCTUATION, "");
  let result = "";
  for (let from = 0, to = 0; from < text.length; from = to) {
    to = from + PIECE_LENGTH;
    if (to < text.length && (text.codePointAt(to - 1) ?? 0) > 0xffff) to++;
    result += text.slice(from, to).split(PUNCTUATION).join("");
  }
  return result;
}
