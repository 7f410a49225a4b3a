import { after, kernel } from "../kernel/kernel.ts";
import {
  CELL,
  DELETED,
  HALVES,
  LONGEST_NAME,
  MILLIONTHS,
  ROW_END,
  TEXT_JSON,
  TEXT_STRING,
  VALUE,
} from "../kernel/layout.ts";
import { jsonText } from "../lib/values/json-text.ts";
import { RawJson } from "../lib/values/raw-json.ts";
import { unsigned } from "../lib/word-arrays.ts";
import type { CellList } from "./cell-list.ts";
import { spellName, writeWith } from "./kernel-names.ts";
import { borrowBytes } from "./spare-bytes.ts";

/** NDJSON for some rows, with the offset after each one's newline. */
export interface Written {
  readonly text: Buffer;
  readonly ends: Uint32Array;
}

/** Exploded rows can be far larger than their input, so one call stops at about this size. */
const ENOUGH = 1 << 20;
/** The longest escape of one byte or UTF-16 unit, `\u0000`. */
const LONGEST_ESCAPE = 6;
const CELL_OVERHEAD = LONGEST_NAME + 24;

/** Where `gather` left its results in kernel memory. */
let endsAt = 0;
let outputAt = 0;
let outputLength = 0;

/** Writes rows from `from` on, at least one, as far as they share a page. The text's memory is borrowed. */
export function writeRows(rows: readonly CellList[], from: number): Written {
  const count = gather(rows, from);
  const text = borrowBytes(outputLength);
  kernel.bytes.copy(text, 0, outputAt, outputAt + outputLength);
  return { text, ends: unsigned(kernel.take(endsAt, count)) };
}

export function rowJson(row: CellList): string {
  gather([row], 0);
  return kernel.bytes.toString("utf8", outputAt, outputAt + outputLength - 1);
}

/** Hands the kernel the live cells, with JavaScript values as text, and has it write them. Returns the rows done. */
function gather(rows: readonly CellList[], from: number): number {
  const { page } = rows[from];
  const { cells, values, names } = page;
  const writable = writeWith(names);
  const listAt = kernel.load(page.bytes);
  let list = listAt >> 2;
  let text = "";
  let copied = 0;
  let index = from;
  for (; index < rows.length && rows[index].page === page && copied + text.length < ENOUGH; index++) {
    const row = rows[index];
    const { first, end } = row;
    kernel.reserve(4 * (list + end - first + CELL));
    const { words } = kernel;
    for (let cell = first; cell < end; cell += CELL) {
      let name = cells[cell];
      if (name === DELETED) continue;
      let kind = cells[cell + 1];
      let a = cells[cell + 2];
      let b = cells[cell + 3];
      if (name >= writable.length || writable[name] === 0) {
        const spelled = spellName(names.list[name]);
        text += spelled;
        name = ~spelled.length;
      }
      if (kind === VALUE) {
        const value = values[a];
        if (typeof value === "string") {
          // The template tells V8 that this is a string, which makes `length` quick for all its kinds of string.
          a = `${value}`.length;
          text += value;
          kind = TEXT_STRING;
        } else if (typeof value === "number" && (Number.isSafeInteger(value) ? value >= 0 : isShortDecimal(value))) {
          kind = Number.isInteger(value) ? HALVES : MILLIONTHS;
          const whole = kind === HALVES ? value : Math.round(value * 1e6);
          a = (whole / 0x100000000) | 0;
          b = whole | 0;
        } else {
          const json = value instanceof RawJson ? value.text : jsonText(value);
          text += json;
          kind = TEXT_JSON;
          a = json.length;
        }
      } else if (kind !== HALVES) copied += b - a;
      words[list] = name;
      words[list + 1] = kind;
      words[list + 2] = a;
      words[list + 3] = b;
      list += CELL;
    }
    words[list + 1] = ROW_END;
    list += CELL;
    copied += end - first;
  }

  const listBytes = 4 * list - listAt;
  const unitsAt = after(listAt, listBytes);
  endsAt = after(unitsAt, 2 * text.length);
  outputAt = after(endsAt, 4 * (index - from));
  kernel.reserve(outputAt + LONGEST_ESCAPE * (copied + text.length) + (listBytes / (4 * CELL)) * CELL_OVERHEAD);
  kernel.bytes.write(text, unitsAt, 2 * text.length, "utf16le");
  outputLength = kernel.run.writeRows(listAt, listAt + listBytes, unitsAt, endsAt, outputAt);
  return index - from;
}

/**
 * Whether six decimals spell the number. Only one text of at most 15 digits reads as a given double,
 * so that is its shortest, and V8's slow search for it can be skipped.
 */
function isShortDecimal(value: number): boolean {
  return value >= 1e-4 && value < 1e9 && Math.round(value * 1e6) / 1e6 === value;
}
