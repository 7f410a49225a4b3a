import { kernel } from "../kernel/kernel.ts";
import { CELL, KIND_MASK, OBJECT, TOKEN_NAME, VALUE } from "../kernel/layout.ts";
import { isObjectJson, membersOf } from "../lib/values/json-scan.ts";
import { hasMoreMembers, MEMBER_BYTES } from "../lib/values/json-weight.ts";
import { heldJson, RawJson } from "../lib/values/raw-json.ts";
import { isObject, type Value } from "../lib/values/value.ts";
import { MOST_NAMES, mostNames } from "../lib/values/weight.ts";
import { COLUMN_WEIGHT, fitsAsValue, type WeighedRow } from "./growth.ts";
import { scanWith } from "./kernel-names.ts";
import type { Column } from "./names.ts";
import { jsonAt, type RecordRow } from "./read-path.ts";
import type { Row } from "./row.ts";

/** Called when a member would have become the token, and is left out. */
type OnToken = () => void;

/** As `Row.hoist`, for a column that the row has. */
export function hoistColumn(row: RecordRow & Row, column: Column, prefix: string, onToken: OnToken): boolean {
  const id = row.idOf(column.root);
  if (id === TOKEN_NAME) return false;
  const { cells, values } = row.page;
  const cell = row.find(id);
  const kind = cells[cell + 1];
  const held = kind === VALUE ? values[cells[cell + 2]] : undefined;
  if (column.isPath || held instanceof RawJson) {
    const json = jsonAt(row, column) as string;
    if (!isObjectJson(json)) return false;
    if (!fitsAsValue(row, json)) return true;
    const members = membersOf(json);
    row.delete(column);
    putMembers(
      row,
      [...members.keys()],
      Array.from(members.values(), (member) => heldJson(member.json)),
      prefix,
      onToken,
    );
  } else if (isObject(held)) {
    row.delete(column);
    putMembers(row, Object.keys(held), Object.values(held), prefix, onToken);
  } else if ((kind & KIND_MASK) === OBJECT) {
    row.delete(column);
    putSpanMembers(row, id, cells[cell + 2], cells[cell + 3], prefix, onToken);
  } else return false;
  return true;
}

/** The values only move, so the row grows by no more than its new names and cells. */
function putMembers(
  row: WeighedRow,
  keys: string[],
  values: (Value | RawJson)[],
  prefix: string,
  onToken: OnToken,
): void {
  if (!row.makeRoom(keys.length, prefix.length)) return;
  for (let index = 0; index < keys.length; index++) {
    const id = row.page.names.id(prefix + keys[index]);
    if (id === TOKEN_NAME) onToken();
    else row.putValue(id, values[index]);
  }
  row.grow(keys.length * COLUMN_WEIGHT);
}

/** Members of an object that is still in the input stay there. */
function putSpanMembers(
  row: WeighedRow,
  parent: number,
  start: number,
  end: number,
  prefix: string,
  onToken: OnToken,
): void {
  const { names, bytes, origin } = row.page;
  if (end - start > MOST_NAMES) {
    const most = mostNames(origin.limits);
    if (hasMoreMembers(bytes, start, end, most) && !row.makeRoom(most + 1, prefix.length)) return;
  }
  scanWith(names);
  const free = kernel.load(bytes);
  kernel.reserve(free + (((end - start) / MEMBER_BYTES) | 0) * CELL * 4 + CELL * 4);
  const count = kernel.run.scanMembers(start, parent, free);
  if (!row.makeRoom(count, prefix.length)) return;
  const { words } = kernel;
  let hasToken = false;
  for (let member = free >> 2; member < (free >> 2) + count * CELL; member += CELL) {
    const id = prefix === "" ? words[member] : names.id(prefix + names.list[words[member]]);
    if (id === TOKEN_NAME) hasToken = true;
    else row.put(id, words[member + 1], words[member + 2], words[member + 3]);
  }
  if (hasToken) onToken();
  row.grow(count * COLUMN_WEIGHT);
}
