import { CELL, DELETED } from "../kernel/layout.ts";
import type { Int64Mode, JsonValue } from "../values/plain.ts";
import { setKey } from "../values/value.ts";
import { plainCell } from "./cells.ts";
import type { PageRow } from "./page-row.ts";

export type PlainEvent = Record<string, JsonValue>;

export function toObject(row: PageRow, int64: Int64Mode): PlainEvent {
  row.merge();
  const { page, record } = row;
  const { cells, names } = page;
  const event: PlainEvent = {};
  for (let cell = row.first; cell < row.end; cell += CELL) {
    if (cells[cell] !== DELETED) setKey(event, names.list[cells[cell]], plainCell(page, record, cell, int64));
  }
  return event;
}
