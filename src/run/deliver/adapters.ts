// The forms in which a consumer can take a run's rows.
import type { Int64Mode } from "../../lib/values/plain.ts";
import type { Outline } from "../../plan/order.ts";
import type { PageRow } from "../../row/page-row.ts";
import { giveBack } from "../../row/spare-bytes.ts";
import { type PlainEvent, toObject } from "../../row/to-object.ts";
import type { Written } from "../../row/write-json.ts";
import type { EventBatch } from "../transform/event-batch.ts";
import type { TransformSettings } from "../transform/source-origin.ts";

/** Makes rows into the items that a consumer takes. */
export interface OutputAdapter<Item> {
  readonly gives: TransformSettings["consumerTakes"];
  /** The item that starts at row `from`. */
  make(events: EventBatch, from: number): Item;
  /** How many rows an item holds. */
  size(item: Item): number;
}

/** How a row is spelled, for a config that yields text. */
export function rowSpelling({ yields }: Outline): ((row: PageRow) => string) | undefined {
  if (yields === "events") return undefined;
  return yields === "dumped" ? (row) => row.dumpedLine() : (row) => row.recordText();
}

export function itemAdapter(outline: Outline, int64: Int64Mode): OutputAdapter<PlainEvent | string> {
  const text = rowSpelling(outline);
  return {
    gives: "objects",
    make: text ? ({ rows }, from) => text(rows[from]) : ({ rows }, from) => toObject(rows[from], int64),
    size: () => 1,
  };
}

/** Makes a row into an event, or into its line for a config that yields text. */
export function itemMaker(outline: Outline, int64: Int64Mode): (row: PageRow) => PlainEvent | string {
  return rowSpelling(outline) ?? ((row) => toObject(row, int64));
}

export function batchAdapter(outline: Outline, int64: Int64Mode): OutputAdapter<(PlainEvent | string)[]> {
  const convert = itemMaker(outline, int64);
  return { gives: "objects", make: ({ rows }) => rows.map((row) => convert(row)), size: (batch) => batch.length };
}

/** With `reuses`, a piece's memory is overwritten when the next is made. */
export function bytesAdapter(outline: Outline, reuses = false): OutputAdapter<Written> {
  const text = rowSpelling(outline);
  const write = reuses ? recyclingWriter() : (events: EventBatch, from: number) => events.write(from);
  return {
    gives: "bytes",
    make: text ? ({ rows }) => writeLines(rows.map(text)) : write,
    size: ({ ends }) => ends.length,
  };
}

/** Writes many rows at once, and hands their lines out one by one. */
export function lineAdapter(outline: Outline): OutputAdapter<string> {
  const text = rowSpelling(outline);
  if (text) return { gives: "lines", make: ({ rows }, from) => text(rows[from]), size: () => 1 };
  let written: Written | undefined;
  let next = 0;
  const write = recyclingWriter();
  return {
    gives: "lines",
    make(events, from) {
      if (!written || next === written.ends.length) {
        written = write(events, from);
        next = 0;
      }
      return written.text.toString("utf8", next > 0 ? written.ends[next - 1] : 0, written.ends[next++] - 1);
    },
    size: () => 1,
  };
}

function recyclingWriter(): (events: EventBatch, from: number) => Written {
  let last: Written | undefined;
  return (events, from) => {
    if (last) giveBack(last.text);
    last = events.write(from);
    return last;
  };
}

function writeLines(lines: readonly string[]): Written {
  let length = 0;
  const ends = Uint32Array.from(lines, (line) => {
    length += Buffer.byteLength(line) + 1;
    return length;
  });
  return { text: Buffer.from(`${lines.join("\n")}\n`), ends };
}
