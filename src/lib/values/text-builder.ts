import type { Limits } from "../limits.ts";
import { checkTextLength } from "./weight.ts";

/** Up to this many pieces, `+=` is the quickest way to join. */
const MOST_JOINED_AT_ONCE = 1024;

/** Builds text from any number of pieces. `+=` alone would keep a node for each, many times the size of the text. */
export class TextBuilder {
  private text = "";
  private count = 0;
  private length = 0;
  private pieces: string[] | undefined = undefined;

  /** With `limits`, text too long for an event throws a `TooLargeError`. */
  constructor(private readonly limits?: Readonly<Limits>) {}

  add(piece: string): void {
    this.length += piece.length;
    if (this.limits) checkTextLength(this.length, this.limits);
    if (++this.count <= MOST_JOINED_AT_ONCE) this.text += piece;
    else {
      this.pieces ??= [];
      if (this.pieces.push(piece) === MOST_JOINED_AT_ONCE) this.text += this.pieces.splice(0).join("");
    }
  }

  finish(): string {
    return this.pieces ? this.text + this.pieces.join("") : this.text;
  }
}

/** `items.map(textOf).join(",")`, without holding a string for each of millions of items. */
export function joinMapped<Item>(items: readonly Item[], textOf: (item: Item) => string): string {
  if (items.length <= MOST_JOINED_AT_ONCE) return items.map(textOf).join(",");
  const parts: string[] = [];
  for (let from = 0; from < items.length; from += MOST_JOINED_AT_ONCE)
    parts.push(joinMapped(items.slice(from, from + MOST_JOINED_AT_ONCE), textOf));
  return parts.join(",");
}
