// Bounds what steps make of a record: one that gets too heavy is rejected. `BatchRoom` bounds a batch.

import { ARRAY, CELL, DELETED, HALVES, KIND_MASK, OBJECT, VALUE } from "../kernel/layout.ts";
import { DEFAULT_LIMITS } from "../lib/limits.ts";
import { isHeavyJson, JsonScale, MOST_WEIGHT_PER_BYTE } from "../lib/values/json-weight.ts";
import { RawJson } from "../lib/values/raw-json.ts";
import type { Value } from "../lib/values/value.ts";
import {
  BYTE_WEIGHT,
  MOST_NAMES,
  mostNames,
  mostWeight,
  nameWeight,
  tooLargeMessage,
  tooManyMessage,
  weightOf,
} from "../lib/values/weight.ts";
import { CellList } from "./cell-list.ts";
import { type Fate, RUNNING_STEP } from "./fate.ts";
import type { Page } from "./page.ts";

export const COLUMN_WEIGHT = 48;
/** A row only keeps a running sum of what steps add. It is weighed in full when the sum passes this. */
export const FIRST_WEIGHING = MOST_NAMES * COLUMN_WEIGHT;
/** A value this heavy is freed as soon as its row no longer holds it, instead of with its page. */
const HEAVY = 1 << 14;
const LARGE = 1 << 20;

/** A row's cells, with the weight that steps have added to them. */
export class WeighedRow extends CellList {
  fate: Fate<WeighedRow> | undefined = undefined;
  /** The total weight that steps have added to it. */
  grown = 0;
  /** It is weighed again when `grown` passes this; -1 once it is too heavy. */
  nextWeighing = FIRST_WEIGHING;
  /** The indexes in `page.values` of the heavy values that steps have set. */
  heavyValues: number[] | undefined = undefined;

  get isLarge(): boolean {
    return this.page.size + this.grown >= LARGE;
  }

  /** Counts weight that the row has been given. */
  grow(weight: number): void {
    this.grown += weight;
    if (this.grown <= this.nextWeighing || weighRow(this)) this.page.origin.room.weight += weight;
  }

  makeRoom(columns: number, nameLength: number): boolean {
    const names = columns * nameWeight(nameLength);
    const weight = names + columns * COLUMN_WEIGHT;
    if (weight > FIRST_WEIGHING && !hasRoomFor(this, weight, columns)) return false;
    // Each column is weighed when it is set, but for its name.
    this.grow(names);
    return this.nextWeighing >= 0;
  }

  putWeighed(id: number, value: Value | RawJson): void {
    if (this.nextWeighing < 0) return;
    const { page } = this;
    const weight = COLUMN_WEIGHT + heldWeight(value, page.mostWeight);
    this.putValue(id, value);
    if (weight >= HEAVY) {
      this.heavyValues ??= [];
      this.heavyValues.push(page.values.length - 1);
    }
    this.grow(weight);
  }
}

/**
 * Rejects a row that is too heavy. Otherwise frees the values that it no longer holds, and schedules the next weighing.
 */
function weighRow(row: WeighedRow): boolean {
  if (row.nextWeighing < 0) return false;
  const { cells, values, names, origin, mostWeight: most } = row.page;
  let weight = 0;
  const unused = new Set(row.heavyValues);
  for (let cell = row.first; cell < row.end && weight <= most; cell += CELL) {
    if (cells[cell] === DELETED) continue;
    weight += nameWeight(names.list[cells[cell]].length) + cellWeight(row.page, cell, most - weight);
    if (cells[cell + 1] === VALUE) unused.delete(cells[cell + 2]);
  }
  if (weight > most) return refuse(row, tooLargeMessage("the event", origin.limits));
  for (const index of unused) values[index] = null;
  row.heavyValues = row.heavyValues?.filter((index) => !unused.has(index));
  row.nextWeighing = row.grown + most - weight;
  return true;
}

/** Whether one step may make so many columns, of that weight. If not, rejects the row. */
export function hasRoomFor(row: WeighedRow, weight: number, columns: number): boolean {
  if (row.nextWeighing < 0) return false;
  const { origin, mostWeight: most } = row.page;
  if (columns > mostNames(origin.limits))
    return refuse(row, tooManyMessage("the new columns would have", mostNames(origin.limits)));
  return weight <= most || refuse(row, tooLargeMessage("the names of the new columns", origin.limits));
}

/** Whether a step may make something of this weight. If not, rejects the row. */
export function isWithinWeight(row: WeighedRow, weight: number): boolean {
  return weight <= row.page.mostWeight || refuse(row, tooLargeMessage("the event", row.page.origin.limits));
}

function heldWeight(value: Value | RawJson, most: number): number {
  return value instanceof RawJson ? BYTE_WEIGHT * value.length : weightOf(value, most);
}

export function cellWeight({ cells, values }: Page, cell: number, most: number): number {
  const kind = cells[cell + 1];
  if (kind === VALUE) return COLUMN_WEIGHT + heldWeight(values[cells[cell + 2]], most);
  return COLUMN_WEIGHT + (kind === HALVES ? 0 : BYTE_WEIGHT * (cells[cell + 3] - cells[cell + 2]));
}

/** No JSON this short is too heavy to parse, under any limits. */
export const LONGEST_LIGHT_JSON = mostWeight(DEFAULT_LIMITS) / MOST_WEIGHT_PER_BYTE;

/** Whether `copies` of the cells from `first` to `end` fit in memory as JavaScript values. If not, rejects the row. */
export function fitsAsValues(row: WeighedRow, copies = 1, first = row.first, end = row.end): boolean {
  const { cells, bytes, values } = row.page;
  const containers: number[] = [];
  const texts: string[] = [];
  let length = 0;
  for (let cell = first; cell < end; cell += CELL) {
    const kind = cells[cell + 1] & KIND_MASK;
    const held = kind === VALUE && cells[cell] !== DELETED ? values[cells[cell + 2]] : undefined;
    if (held instanceof RawJson) {
      texts.push(held.text);
      length += held.text.length;
    }
    if (cells[cell] === DELETED || (kind !== OBJECT && kind !== ARRAY)) continue;
    containers.push(cell);
    length += cells[cell + 3] - cells[cell + 2];
  }
  if (copies * length <= LONGEST_LIGHT_JSON) return true;
  const scale = new JsonScale();
  const weight =
    containers.reduce((sum, cell) => sum + scale.weigh(bytes, cells[cell + 2], cells[cell + 3]), 0) +
    texts.reduce((sum, text) => sum + scale.weigh(Buffer.from(text)), 0);
  return copies * weight <= row.page.mostWeight || refuseAsValues(row);
}

/** The same, for some JSON from the row. */
export function fitsAsValue(row: WeighedRow, json: string): boolean {
  return !isHeavyJson(json, row.page.mostWeight) || refuseAsValues(row);
}

function refuseAsValues(row: WeighedRow): false {
  return refuse(row, tooLargeMessage("as JavaScript values, the event's arrays and objects", row.page.origin.limits));
}

/** Whether the row's input or its growth is large enough for `fitsAsValues` to fail. */
export function mayBeHeavy(row: WeighedRow, copies = 1): boolean {
  return copies * (row.page.size + row.grown) > LONGEST_LIGHT_JSON;
}

function refuse(row: WeighedRow, message: string): false {
  row.fate ??= { kind: "rejected", by: RUNNING_STEP, code: "record_too_large", message };
  for (const index of row.heavyValues ?? []) row.page.values[index] = null;
  row.heavyValues = undefined;
  row.nextWeighing = -1;
  return false;
}
