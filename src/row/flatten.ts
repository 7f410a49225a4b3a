import { kernel } from "../kernel/kernel.ts";
import { CELL, DELETED, KIND_MASK, OBJECT, TOKEN_NAME, VALUE } from "../kernel/layout.ts";
import { isObject, type Value } from "../values/value.ts";
import type { CellList } from "./cell-list.ts";
import { scanWith } from "./kernel-names.ts";
import type { Column } from "./names.ts";

type OnCollision = (name: string) => void;

/** The shortest member, `"":0,`. */
const MEMBER_BYTES = 5;

/** Rebuilds the row in order, so that members take their parent's place and the later of two names wins. */
export function flattenRow(
  row: CellList,
  only: readonly Column[] | undefined,
  depth: number,
  onCollision: OnCollision,
): void {
  row.merge();
  const { page, first, end } = row;
  const chosen = only?.map((column) => row.idOf(column));
  const opens = (cell: number): boolean => {
    const id = page.cells[cell];
    return id !== DELETED && id !== TOKEN_NAME && holdsObject(row, cell) && (!chosen || chosen.includes(id));
  };
  let firstOpened = first;
  while (firstOpened < end && !opens(firstOpened)) firstOpened += CELL;
  if (firstOpened === end) return;

  row.restart((end - first) / CELL + 24);
  for (let cell = first; cell < end; cell += CELL) {
    const id = page.cells[cell];
    if (id === DELETED) continue;
    if (cell < firstOpened || !opens(cell)) {
      if (row.putCell(id, cell)) onCollision(page.names.list[id]);
    } else if (page.cells[cell + 1] === VALUE) putValue(row, id, page.values[page.cells[cell + 2]], depth, onCollision);
    else {
      scanWith(page.names);
      const { cells } = page;
      putSpan(row, id, cells[cell + 1], cells[cell + 2], cells[cell + 3], depth, kernel.load(page.bytes), onCollision);
    }
  }
}

function holdsObject({ page }: CellList, cell: number): boolean {
  const kind = page.cells[cell + 1];
  return kind === VALUE ? isObject(page.values[page.cells[cell + 2]]) : (kind & KIND_MASK) === OBJECT;
}

function putValue(row: CellList, id: number, value: Value, depth: number, onCollision: OnCollision): void {
  const { names } = row.page;
  let hasMembers = false;
  if (depth > 0 && isObject(value)) {
    for (const key of Object.keys(value)) {
      hasMembers = true;
      putValue(row, names.child(id, key), value[key], depth - 1, onCollision);
    }
  }
  if (!hasMembers && row.putValue(id, value)) onCollision(names.list[id]);
}

/** Members of an object that is still in the input stay there; `free` is kernel memory for their cells. */
function putSpan(
  row: CellList,
  id: number,
  kind: number,
  start: number,
  end: number,
  depth: number,
  free: number,
  onCollision: OnCollision,
): void {
  const { names } = row.page;
  let count = 0;
  if (depth > 0 && (kind & KIND_MASK) === OBJECT) {
    kernel.reserve(free + (Math.ceil((end - start) / MEMBER_BYTES) + 1) * CELL * 4);
    count = kernel.run.scanMembers(start, id, free);
  }
  if (count === 0 && row.put(id, kind, start, end)) onCollision(names.list[id]);
  const membersEnd = (free >> 2) + count * CELL;
  dropRepeats(free >> 2, membersEnd);
  for (let member = free >> 2; member < membersEnd; member += CELL) {
    const { words } = kernel;
    if (words[member] === DELETED) continue;
    const child = names.child(id, words[member]);
    putSpan(
      row,
      child,
      words[member + 1],
      words[member + 2],
      words[member + 3],
      depth - 1,
      membersEnd * 4,
      onCollision,
    );
  }
}

let lastSeenAt = new Int32Array(256);

/** Of an object's repeated keys the last wins, whole: the members of an earlier value must not come through. */
function dropRepeats(first: number, end: number): void {
  const { words } = kernel;
  for (let member = first; member < end; member += CELL) {
    const id = words[member];
    if (id >= lastSeenAt.length) {
      const grown = new Int32Array(2 * id);
      grown.set(lastSeenAt);
      lastSeenAt = grown;
    }
    const earlier = lastSeenAt[id];
    if (earlier >= first && earlier < member && words[earlier] === id) {
      words.copyWithin(earlier, member, member + CELL);
      words[member] = DELETED;
    } else lastSeenAt[id] = member;
  }
}
