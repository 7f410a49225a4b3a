import type { Int64Mode } from "../../lib/values/plain.ts";
import type { Plan } from "../../plan/compiled-config.ts";
import type { PageRow } from "../../row/page-row.ts";
import { toObject } from "../../row/to-object.ts";
import { type Written, writeRows } from "../../row/write-json.ts";
import { dumpedLine } from "../transform/bind.ts";
import type { Form } from "./delivery.ts";

type TextOf = (row: PageRow) => string;

/** How a config that ends in a line step spells a row. */
function textOf({ arrangement }: Plan): TextOf | undefined {
  if (!arrangement.yieldsText) return undefined;
  return arrangement.events.length > 0 ? dumpedLine : (row) => row.recordText();
}

export function itemForm(plan: Plan, int64: Int64Mode): Form<unknown> {
  const text = textOf(plan);
  return { make: text ? (rows, from) => text(rows[from]) : (rows, from) => toObject(rows[from], int64), size: () => 1 };
}

export function batchForm(plan: Plan, int64: Int64Mode): Form<unknown[]> {
  const convert = textOf(plan) ?? ((row: PageRow) => toObject(row, int64));
  return { make: (rows) => rows.map((row) => convert(row)), size: (batch) => batch.length };
}

/** With `reuses`, each piece takes the memory of the one before. */
export function bytesForm(plan: Plan, reuses = false): Form<Written> {
  const text = textOf(plan);
  const allocate = reuses ? reusedMemory() : undefined;
  return {
    make: text ? (rows) => writeLines(rows.map(text)) : (rows, from) => writeRows(rows, from, allocate),
    size: ({ ends }) => ends.length,
  };
}

function reusedMemory(): (size: number) => Buffer {
  let memory: Buffer | undefined;
  return (size) => {
    if (!memory || memory.length < size) memory = Buffer.allocUnsafe(size + (size >> 2));
    return memory.subarray(0, size);
  };
}

/** Writes many rows at once, and hands their lines out one by one. */
export function lineForm(plan: Plan): Form<string> {
  if (plan.arrangement.yieldsText) return itemForm(plan, "string") as Form<string>;
  let written: Written | undefined;
  let next = 0;
  const allocate = reusedMemory();
  return {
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

function writeLines(lines: readonly string[]): Written {
  let length = 0;
  const ends = Uint32Array.from(lines, (line) => {
    length += Buffer.byteLength(line) + 1;
    return length;
  });
  return { text: Buffer.from(`${lines.join("\n")}\n`), ends };
}
