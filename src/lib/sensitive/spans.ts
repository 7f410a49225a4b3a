import type { Limits } from "../limits.ts";
import { TextBuilder } from "../values/text-builder.ts";

/** Adds the parts of `text` that are of one kind. Its time is linear in the length of the text. */
export type Finder = (text: string, found: Found) => void;

export type Found = Pick<Spans, "add">;

/** Parts of one text, in any order. They may overlap. */
export class Spans {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];

  get isEmpty(): boolean {
    return this.starts.length === 0;
  }

  add(start: number, end: number): void {
    const last = this.starts.length - 1;
    if (start === end) return;
    if (last >= 0 && start >= this.starts[last] && start < this.ends[last]) {
      this.ends[last] = Math.max(this.ends[last], end);
    } else {
      this.starts.push(start);
      this.ends.push(end);
    }
  }

  /** The text with `mark` for each span. Spans that overlap share one. */
  replace(text: string, mark: string, limits: Readonly<Limits>): string {
    // Sorted apart, the starts and ends still cover the same characters.
    const starts = Int32Array.from(this.starts).sort();
    const ends = Int32Array.from(this.ends).sort();
    const result = new TextBuilder(limits);
    let copied = 0;
    for (let at = 0; at < starts.length; at++) {
      if (starts[at] >= copied) result.add(text.slice(copied, starts[at]) + mark);
      copied = ends[at];
    }
    return result.finish() + text.slice(copied);
  }
}
