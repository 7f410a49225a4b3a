// Turns batches and results into messages, and back.

import {
  CELL,
  DELETED,
  ENTRY,
  ENTRY_END,
  ENTRY_OUTCOME,
  ENTRY_RECORD,
  EVENT,
  LATER_ITEM,
  VALUE,
} from "../../kernel/layout.ts";
import { pack, unpack } from "../../lib/values/packed.ts";
import type { Fate, StepRef } from "../../row/fate.ts";
import { MadeValues } from "../../row/made-values.ts";
import { currentNames } from "../../row/names.ts";
import { Page, type PageOrigin } from "../../row/page.ts";
import { PageRow } from "../../row/page-row.ts";
import { adopt, borrowMemory, giveBack } from "../../row/spare-bytes.ts";
import { recordListOf, type TextBatch } from "../record-batch.ts";
import { type EventBatch, RowBatch } from "../transform/event-batch.ts";
import { LineBatch } from "../transform/line-batch.ts";
import { writeEntry } from "../transform/line-merger.ts";
import type { SentLines, SentRows } from "./messages.ts";

const NO_BYTES = Buffer.alloc(0);
const NO_WORDS = new Int32Array(0);

/** Copies bytes and words into one block of memory. Pass the buffer of any of them as the message's transfer. */
export function parcelOf(bytes: Uint8Array, ...lists: Int32Array[]): [Uint8Array, ...Int32Array[]] {
  let at = (bytes.length + 3) & ~3;
  const memory = borrowMemory(lists.reduce((sum, words) => sum + words.byteLength, at));
  const copy = new Uint8Array(memory, 0, bytes.length);
  copy.set(bytes);
  const copies = lists.map((words) => {
    const into = new Int32Array(memory, at, words.length);
    into.set(words);
    at += words.byteLength;
    return into;
  });
  return [copy, ...copies];
}

/** Bytes that have arrived, whose memory may be given back on this thread. */
export function adoptBytes({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(adopt(buffer as ArrayBuffer), byteOffset, length);
}

/** A step as data. The engine's own objects for it hold functions. */
export function refOf({ name, position }: StepRef): StepRef {
  return { name, position };
}

export function packEvents(events: EventBatch): SentLines | SentRows {
  if (!(events instanceof LineBatch)) return packRows(events.rows);
  const { text, entries, fates, isPlain } = events.lines;
  const [bytes, words] = parcelOf(text, entries);
  giveBack(text);
  return { form: "lines", bytes, entries: words, fates: fates.map(packFate), isPlain };
}

export function unpackEvents(sent: SentLines | SentRows, batch: TextBatch, origin: PageOrigin): EventBatch {
  if (sent.form === "rows") return new RowBatch(unpackRows(sent, batch, origin));
  return new LineBatch({ ...sent, text: adoptBytes(sent.bytes) }, recordListOf(batch), origin.name);
}

function packFate(fate: Fate<unknown>): Fate<never> {
  return { ...fate, by: refOf(fate.by) } as Fate<never>;
}

/** The rows may lie in several pages, which all have the same bytes. */
function packRows(rows: readonly PageRow[]): SentRows {
  const entries = new Int32Array(ENTRY * rows.length);
  const live = new Int32Array(rows.reduce((sum, { first, end, fate }) => (fate ? sum : sum + end - first), 0));
  const fates: Fate<never>[] = [];
  const values: Page["values"] = [];
  const dumped = new Map<number, string>();
  const names = new NameList();
  let used = 0;
  for (const [index, row] of rows.entries()) {
    const { page, fate } = row;
    const { cells } = page;
    for (let cell = row.first; !fate && cell < row.end; cell += CELL) {
      if (cells[cell] === DELETED) continue;
      const kind = cells[cell + 1];
      live[used++] = names.placeOf(page, cells[cell]);
      live[used++] = kind;
      live[used++] = kind === VALUE ? values.push(page.values[cells[cell + 2]]) : cells[cell + 2];
      live[used++] = cells[cell + 3];
    }
    if (!fate && row.dumped !== undefined) dumped.set(index, row.dumped);
    writeEntry(entries, index, row, used, fate ? 2 * fates.push(packFate(fate)) : EVENT);
  }
  const page = rows[0]?.page;
  const [bytes, sentEntries, cells] = parcelOf(page?.made ? page.bytes : NO_BYTES, entries, live.subarray(0, used));
  const made = page?.made && { start: page.made.start, entries: page.made.entries };
  return {
    form: "rows",
    bytes,
    made,
    entries: sentEntries,
    fates,
    cells,
    names: names.list,
    values: pack(values),
    dumped,
  };
}

function unpackRows(sent: SentRows, batch: TextBatch, origin: PageOrigin): PageRow[] {
  const { entries, cells, fates, made, dumped } = sent;
  const names = currentNames();
  const ids = sent.names.map((name) => names.id(name));
  for (let cell = 0; cell < cells.length; cell += CELL) cells[cell] = ids[cells[cell]];
  const bytes = made ? Buffer.from(sent.bytes.buffer, 0, sent.bytes.length) : batch.records.bytes;
  const page = new Page(origin, names, recordListOf(batch), bytes, NO_WORDS, cells, cells.length);
  if (made) page.made = new MadeValues(bytes, made.start, made.entries);
  for (const value of unpack(sent.values) as Page["values"]) page.keep(value);
  const rows: PageRow[] = [];
  for (let at = 0, first = 0; at < entries.length; first = entries[at + ENTRY_END], at += ENTRY) {
    const end = entries[at + ENTRY_END];
    const outcome = entries[at + ENTRY_OUTCOME];
    const row = new PageRow(page, entries[at + ENTRY_RECORD], first, end, end);
    row.takeKey(entries, at);
    if (outcome & LATER_ITEM) row.lineage = "laterItem";
    if (outcome > LATER_ITEM) row.fate = fates[(outcome >> 1) - 1];
    if (dumped.size > 0) row.dumped = dumped.get(rows.length);
    rows.push(row);
  }
  return rows;
}

/** The names that one message uses. Each thread has ids of its own. */
class NameList {
  readonly list: string[] = [];
  private table: Page["names"] | undefined;
  private places: number[] = [];

  placeOf({ names }: Page, id: number): number {
    if (names !== this.table) {
      this.table = names;
      this.places = [];
    }
    this.places[id] ??= this.list.push(names.list[id]) - 1;
    return this.places[id];
  }
}
