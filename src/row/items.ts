// The items of an array, for `explode`. Those that stay JSON keep their spelling, and cost no parsing and writing.
import { ARRAY, CELL, HAS_SPECIAL_TEXT, INTEGER, KIND_MASK, OBJECT, TOKEN_NAME, VALUE } from "../kernel/layout.ts";
import { compact, isArrayJson, itemsOf } from "../lib/values/json-scan.ts";
import { RawJson } from "../lib/values/raw-json.ts";
import type { Value } from "../lib/values/value.ts";
import type { Items } from "./fate.ts";
import { fitsAsValue, fitsAsValues, mayBeHeavy } from "./growth.ts";
import type { Column } from "./names.ts";
import { jsonAt, type RecordRow } from "./read-path.ts";
import type { Row } from "./row.ts";

const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const BACKSLASH = 0x5c;
const LETTER_E = 0x65;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;
/** With this bit set, a bracket is the brace of its side, and a letter is in lower case. */
const FOLD = 0x20;

type RowItems = Items<RecordRow & Row>;

/** As `Row.items`, for a column that the row has. */
export function itemsAt(row: RecordRow & Row, column: Column, verbatim: boolean): RowItems | undefined {
  const { cells, values, bytes } = row.page;
  const cell = row.find(row.idOf(column.root));
  const kind = cells[cell + 1];
  if (kind === VALUE ? values[cells[cell + 2]] instanceof RawJson : column.isPath) {
    const json = jsonAt(row, column) as string;
    return isArrayJson(json) && fitsAsValue(row, json) ? jsonItems(itemsOf(json)) : undefined;
  }
  if ((kind & KIND_MASK) === ARRAY) {
    if (mayBeHeavy(row) && !fitsAsValues(row, 1, cell, cell + CELL)) return undefined;
    const { bounds, hasMinusZero } = scanItems(bytes, cells[cell + 2], cells[cell + 3]);
    // No value stands for the integer `-0`, so parsing would lose its sign.
    if (verbatim || hasMinusZero) return spanItems(bounds, kind & ~KIND_MASK);
  }
  const value = row.get(column);
  return Array.isArray(value) ? valueItems(value) : undefined;
}

function valueItems(values: readonly Value[]): RowItems {
  return { length: values.length, put: (index, copy, column) => copy.set(column, values[index]) };
}

function jsonItems(texts: readonly string[]): RowItems {
  return { length: texts.length, put: (index, copy, column) => copy.setJson(column, texts[index]) };
}

/** `contents` has the bits of the array's kind. They say what it may hold, so they are true of each item too. */
function spanItems(bounds: readonly number[], contents: number): RowItems {
  return {
    length: bounds.length - 1,
    put(index, copy, column) {
      const { page, record } = copy;
      const { bytes } = page;
      let start = bounds[index] + 1;
      let end = bounds[index + 1];
      while (bytes[start] <= SPACE) start++;
      while (bytes[end - 1] <= SPACE) end--;
      const isContainer = (bytes[start] | FOLD) === OPEN_BRACE;
      const id = copy.idOf(column.root);
      const canStay = !column.isPath && id !== TOKEN_NAME;
      if (canStay && isContainer) copy.put(id, (bytes[start] === OPEN_BRACE ? OBJECT : ARRAY) | contents, start, end);
      else if (canStay && isMinusZero(bytes, start)) copy.put(id, INTEGER, start, end);
      else {
        const json = contents & HAS_SPECIAL_TEXT ? bytes.toString("utf8", start, end) : page.ascii(record, start, end);
        copy.setJson(column, isContainer ? compact(json) : json);
      }
    },
  };
}

/** `bounds` has the places of the array's brackets and commas. An empty array has only the first. */
function scanItems(bytes: Buffer, start: number, end: number): { bounds: number[]; hasMinusZero: boolean } {
  const bounds = [start];
  let hasMinusZero = false;
  let at = start + 1;
  while (bytes[at] <= SPACE) at++;
  if (at === end - 1) return { bounds, hasMinusZero };
  for (let level = 0; at < end - 1; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (let next = bytes[++at]; next !== QUOTE; next = bytes[++at]) if (next === BACKSLASH) at++;
    } else if (byte === COMMA && level === 0) bounds.push(at);
    else if ((byte | FOLD) === OPEN_BRACE) level++;
    else if ((byte | FOLD) === CLOSE_BRACE) level--;
    else if (byte === MINUS && (bytes[at - 1] | FOLD) !== LETTER_E) hasMinusZero ||= isMinusZero(bytes, at);
  }
  bounds.push(end - 1);
  return { bounds, hasMinusZero };
}

function isMinusZero(bytes: Buffer, at: number): boolean {
  return (
    bytes[at] === MINUS && bytes[at + 1] === ZERO && bytes[at + 2] !== POINT && (bytes[at + 2] | FOLD) !== LETTER_E
  );
}
