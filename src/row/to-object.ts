import { CELL, DELETED } from "../kernel/layout.ts";
import type { Int64Mode, JsonValue } from "../lib/values/plain.ts";
import { setKey } from "../lib/values/value.ts";
import { plainCell } from "./cells.ts";
import type { Page } from "./page.ts";
import type { PageRow } from "./page-row.ts";
import { shapeOf, WIDEST_SHAPE } from "./shapes.ts";

/** An event as a run yields it: a plain object with a key for each column. */
export type PlainEvent = Record<string, JsonValue>;

const MANY_NAMES = 4096;

/** The ids and offsets of the cells of the row being converted. */
const ids = new Int32Array(WIDEST_SHAPE);
const offsets = new Int32Array(WIDEST_SHAPE);

export function toObject(row: PageRow, int64: Int64Mode): PlainEvent {
  const { page, record, first, end } = row;
  const { cells, names } = page;
  let count = 0;
  for (let cell = first; cell < end && count < WIDEST_SHAPE; cell += CELL) {
    if (cells[cell] === DELETED) continue;
    ids[count] = cells[cell];
    offsets[count++] = cell;
  }
  const build = count < WIDEST_SHAPE ? shapeOf(names, ids, count) : undefined;
  return build ? build(page, record, offsets, int64) : keyByKey(page, record, first, end, int64);
}

function keyByKey(page: Page, record: number, first: number, end: number, int64: Int64Mode): PlainEvent {
  const { cells, names } = page;
  // V8 makes a hidden class for each new run of keys. An object without a prototype starts as a dictionary instead.
  const isIrregular = end - first > CELL * WIDEST_SHAPE || names.list.length > MANY_NAMES;
  const event: PlainEvent = isIrregular ? Object.create(null) : {};
  for (let cell = first; cell < end; cell += CELL) {
    if (cells[cell] !== DELETED) setKey(event, names.list[cells[cell]], plainCell(page, record, cell, int64));
  }
  return isIrregular ? Object.setPrototypeOf(event, Object.prototype) : event;
}
