import {
  ARRAY,
  ASCII,
  ESCAPED,
  FLOAT,
  HALVES,
  HAS_SPACE,
  HAS_SPECIAL_TEXT,
  INTEGER,
  KIND_MASK,
  LONG,
  OBJECT,
  VALUE,
} from "../kernel/layout.ts";
import { compact } from "../lib/values/json-scan.ts";
import { jsonText } from "../lib/values/json-text.ts";
import { type Json, OpenJson, opened } from "../lib/values/open-json.ts";
import { RawJson } from "../lib/values/raw-json.ts";
import { cellValue } from "./cells.ts";
import type { Page } from "./page.ts";

/** `cellJson`, opened for paths. */
export function openCell(page: Page, record: number, cell: number): Json {
  const { cells, values } = page;
  const kind = cells[cell + 1];
  const a = cells[cell + 2];
  const held = kind === VALUE ? values[a] : undefined;
  if (held instanceof OpenJson) return held;
  const isSpan = (kind & KIND_MASK) === OBJECT || (kind & KIND_MASK) === ARRAY;
  if (isSpan && page.lastOpenedStart === a) return page.lastOpened;
  const json = opened(cellJson(page, record, cell));
  if (isSpan) {
    page.lastOpened = json;
    page.lastOpenedStart = a;
  } else if (held instanceof RawJson && json instanceof OpenJson) values[a] = json;
  return json;
}

/** A cell's value as the output would spell it. */
export function cellJson(page: Page, record: number, cell: number): string {
  const { cells, bytes } = page;
  const kind = cells[cell + 1];
  const a = cells[cell + 2];
  const b = cells[cell + 3];
  const held = kind === VALUE ? page.values[a] : undefined;
  if (held instanceof RawJson) return held.text;
  if (kind === ASCII) return `"${page.ascii(record, a, b)}"`;
  if (kind === ESCAPED) return bytes.toString("utf8", a - 1, b + 1);
  const type = kind & KIND_MASK;
  if (type === INTEGER || type === LONG || type === FLOAT) return page.ascii(record, a, b);
  if (type < OBJECT || type >= HALVES) return jsonText(cellValue(page, record, cell));
  const json = kind & HAS_SPECIAL_TEXT ? bytes.toString("utf8", a, b) : page.ascii(record, a, b);
  if (!(kind & HAS_SPACE)) return json;
  // The next path into the column need not take the spaces out again.
  const compacted = compact(json);
  cells[cell + 1] = VALUE;
  cells[cell + 2] = page.keep(new RawJson(compacted));
  return compacted;
}
