// The forms in which a consumer can take a run's rows.
import type { Int64Mode } from "../../lib/values/plain.ts";
import type { Outline } from "../../plan/order.ts";
import type { PageRow } from "../../row/page-row.ts";
import { type PlainEvent, toObject } from "../../row/to-object.ts";
import { type Written, writeRows } from "../../row/write-json.ts";
import type { TransformSettings } from "../transform/source-origin.ts";

/** Makes rows into the items that a consumer takes. */
export interface OutputAdapter<Item> {
  readonly gives: TransformSettings["consumerTakes"];
  /** The item that starts at row `from`. */
  make(rows: readonly PageRow[], from: number): Item;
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
    make: text ? (rows, from) => text(rows[from]) : (rows, from) => toObject(rows[from], int64),
    size: () => 1,
  };
}

export function batchAdapter(outline: Outline, int64: Int64Mode): OutputAdapter<(PlainEvent | string)[]> {
  const convert = rowSpelling(outline) ?? ((row: PageRow) => toObject(row, int64));
  return { gives: "objects", make: (rows) => rows.map((row) => convert(row)), size: (batch) => batch.length };
}

/** With `reuses`, each piece takes the memory of the one before. */
export function bytesAdapter(outline: Outline, reuses = false): OutputAdapter<Written> {
  const text = rowSpelling(outline);
  const allocate = reuses ? reusedMemory() : undefined;
  return {
    gives: "bytes",
    make: text ? (rows) => writeLines(rows.map(text)) : (rows, from) => writeRows(rows, from, allocate),
    size: ({ ends }) => ends.length,
  };
}

/** Writes many rows at once, and hands their lines out one by one. */
export function lineAdapter(outline: Outline): OutputAdapter<string> {
  const text = rowSpelling(outline);
  if (text) return { gives: "lines", make: (rows, from) => text(rows[from]), size: () => 1 };
  let written: Written | undefined;
  let next = 0;
  const allocate = reusedMemory();
  return {
    gives: "lines",
    make(rows, from) {
      if (!written || next === written.ends.length) {
        written = writeRows(rows, from, allocate);
        next = 0;
      }
      return written.text.toString("utf8", next > 0 ? written.ends[next - 1] : 0, written.ends[next++] - 1);
    },
    size: () => 1,
  };
}

function reusedMemory(): (size: number) => Buffer {
  let memory: Buffer | undefined;
  return (size) => {
    if (!memory || memory.length < size) memory = Buffer.allocUnsafe(size + (size >> 2));
    return memory.subarray(0, size);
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
