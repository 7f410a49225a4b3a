import { kernel } from "../kernel/kernel.ts";
import { CELL, DELETED, KIND_MASK, OBJECT, RESULT, TOKEN_NAME, VALUE } from "../kernel/layout.ts";
import { isObjectJson, membersOf } from "../lib/values/json-scan.ts";
import { hasMoreMembers, MEMBER_BYTES } from "../lib/values/json-weight.ts";
import { heldJson, RawJson } from "../lib/values/raw-json.ts";
import { isObject, type Value, type ValueObject } from "../lib/values/value.ts";
import { MOST_NAMES, mostNames, nameWeight } from "../lib/values/weight.ts";
import { COLUMN_WEIGHT, FIRST_WEIGHING, fitsAsValue, hasRoomFor, type WeighedRow } from "./growth.ts";
import { scanWith } from "./kernel-names.ts";
import type { Column } from "./names.ts";

type OnCollision = (name: string) => void;

/** What the members that have been opened so far add to the row. */
const pending = { columns: 0, weight: 0 };

/** An object that has been taken out of a column, and the name that its members' names start with. */
export interface Lifted {
  readonly name: string;
  readonly json: string;
}

/** Rebuilds the row at the end of its page, so that members take their parent's place and the later of two names wins. */
export function flattenRow(
  row: WeighedRow,
  only: readonly Column[] | undefined,
  lifted: readonly Lifted[],
  depth: number,
  onCollision: OnCollision,
): void {
  const { page, first, end } = row;
  const start = page.used;
  let hasOpened = lifted.length > 0;
  pending.columns = 0;
  pending.weight = 0;
  for (let cell = first; cell < end; cell += CELL) {
    const { cells } = page;
    const id = cells[cell];
    if (id === DELETED) continue;
    const kind = cells[cell + 1];
    const a = cells[cell + 2];
    const b = cells[cell + 3];
    const holdsObject = kind === VALUE ? isHeldObject(page.values[a]) : (kind & KIND_MASK) === OBJECT;
    if (holdsObject && depth > 0 && id !== TOKEN_NAME && (!only || isAmong(id, only, row))) {
      hasOpened = true;
      const held = kind === VALUE ? page.values[a] : undefined;
      if (held instanceof RawJson) appendJson(row, id, held.text, depth);
      else if (held) appendObject(row, id, held as ValueObject, depth);
      else {
        scanWith(page.names);
        appendSpan(row, id, kind, a, b, depth, kernel.load(page.bytes));
      }
    } else page.append(id, kind, a, b);
  }
  for (const { name, json } of lifted) appendJson(row, page.names.id(name), json, depth);
  if (hasOpened && row.nextWeighing >= 0) {
    row.adopt(start, onCollision);
    row.grow(pending.weight);
  } else page.used = start;
}

/** Each member's name repeats its parent's, so a long name with many members is refused before they are made. */
function hasRoom(row: WeighedRow, parent: number, members: number): boolean {
  pending.columns += members;
  pending.weight += members * (COLUMN_WEIGHT + nameWeight(`${row.page.names.list[parent]}`.length + 1));
  return pending.weight <= FIRST_WEIGHING || hasRoomFor(row, pending.weight, pending.columns);
}

function isHeldObject(held: Value | RawJson): boolean {
  return held instanceof RawJson ? isObjectJson(held.text) : isObject(held);
}

function isAmong(id: number, columns: readonly Column[], row: WeighedRow): boolean {
  for (const column of columns) if (row.idOf(column) === id) return true;
  return false;
}

function appendObject(row: WeighedRow, id: number, object: ValueObject, depth: number): void {
  const { page } = row;
  const { names, used } = page;
  const keys = Object.keys(object);
  if (!hasRoom(row, id, keys.length)) return;
  const children = names.children(id, keys);
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index];
    const child = children[index];
    const value = object[key];
    if (depth > 1 && isObject(value)) appendObject(row, child, value, depth - 1);
    else page.append(child, VALUE, page.keep(value), 0);
  }
  if (page.used === used) page.append(id, VALUE, page.keep(object), 0);
}

function appendJson(row: WeighedRow, id: number, json: string, depth: number): void {
  const { page } = row;
  if (!fitsAsValue(row, json)) return;
  const members = membersOf(json);
  if (!hasRoom(row, id, members.size)) return;
  if (members.size === 0) page.append(id, VALUE, page.keep({}), 0);
  for (const [key, member] of members) {
    const child = page.names.child(id, page.names.id(key));
    if (depth > 1 && isObjectJson(member.json)) appendJson(row, child, member.json, depth - 1);
    else page.append(child, VALUE, page.keep(heldJson(member.json)), 0);
  }
}

/** Members of an object that is still in the input stay there; `free` is kernel memory for their cells. */
function appendSpan(
  row: WeighedRow,
  id: number,
  kind: number,
  start: number,
  end: number,
  depth: number,
  free: number,
): void {
  const { page } = row;
  if (row.nextWeighing < 0) return;
  if (end - start > MOST_NAMES) {
    const most = mostNames(page.origin.limits);
    if (hasMoreMembers(page.bytes, start, end, most) && !hasRoom(row, id, most + 1)) return;
  }
  kernel.reserve(free + (((end - start) / MEMBER_BYTES) | 0) * CELL * 4 + CELL * 4);
  const membersEnd = (free >> 2) + CELL * kernel.run.scanMembers(start, id, free);
  if (!hasRoom(row, id, (membersEnd - (free >> 2)) / CELL)) return;
  if (membersEnd === free >> 2) page.append(id, kind, start, end);
  if (kernel.words[RESULT >> 2] === 0) dropRepeats(free >> 2, membersEnd);
  for (let member = free >> 2; member < membersEnd; member += CELL) {
    const { words } = kernel;
    if (words[member] === DELETED) continue;
    const child = page.names.child(id, words[member]);
    const inner = words[member + 1];
    if (depth > 1 && (inner & KIND_MASK) === OBJECT)
      appendSpan(row, child, inner, words[member + 2], words[member + 3], depth - 1, 4 * membersEnd);
    else page.append(child, inner, words[member + 2], words[member + 3]);
  }
}

/** Of an object's repeated keys the last wins, whole: the members of an earlier value must not come through. */
function dropRepeats(first: number, end: number): void {
  const { words } = kernel;
  const places = new Map<number, number>();
  for (let member = first; member < end; member += CELL) {
    const earlier = places.get(words[member]);
    if (earlier === undefined) places.set(words[member], member);
    else {
      words.copyWithin(earlier, member, member + CELL);
      words[member] = DELETED;
    }
  }
}
