// Bounds what steps make of a record, and of a batch. A record that gets too heavy is rejected.
// A batch that does is not: its rows are postponed, and then finished one at a time.
import { ARRAY, CELL, DELETED, HALVES, KIND_MASK, OBJECT, VALUE } from "../kernel/layout.ts";
import { DEFAULT_LIMITS } from "../lib/limits.ts";
import { JsonScale, MOST_WEIGHT_PER_BYTE } from "../lib/values/json-weight.ts";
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
import type { Page } from "./page.ts";
import type { Fate, PageRow, StepPlace } from "./page-row.ts";

export const COLUMN_WEIGHT = 48;
/** A row only adds up what it is given, and is weighed whole when the sum passes this. */
export const FIRST_WEIGHING = MOST_NAMES * COLUMN_WEIGHT;
/** A value of this weight is let go once its row has no more use for it, rather than with its page. */
export const HEAVY = 1 << 14;
const BATCH_WEIGHT = 48 << 20;

/** A row does not know which step is running. The engine puts the step in this one's place: see `attribute`. */
const RUNNING_STEP: StepPlace = { name: "output", position: "" };

/** With no children, a postponed row is passed over by every later step. It starts again at `by`. */
type Postponed = Fate & { readonly isPostponed: true };

/** What steps have added to the batch that one source has in hand. */
export class BatchGrowth {
  weight = 0;
  hasPostponed = false;
  /** The row that is being finished by itself, and so must not be postponed again. */
  private lone: object | undefined = undefined;

  /** With `isEager` nothing is postponed, since an observer must see each row through. */
  constructor(private readonly isEager: boolean) {}

  start(lone?: object): void {
    this.weight = 0;
    this.hasPostponed = false;
    this.lone = lone;
  }

  /** Whether the batch has no room left, once `coming` is added to it. */
  isFull(coming = 0): boolean {
    return this.weight + coming > BATCH_WEIGHT && !this.isEager;
  }

  /** Returns whether the row was postponed. */
  postpone(row: object, at = RUNNING_STEP): boolean {
    if (row === this.lone || this.isEager) return false;
    const postponed: Postponed = { kind: "replaced", by: at, children: [], isPostponed: true };
    (row as PageRow).fate ??= postponed;
    this.hasPostponed = true;
    return true;
  }
}

/** Names the step that has just run in a fate that the row gave itself. Returns whether there was one. */
export function attribute(row: PageRow, by: StepPlace): boolean {
  if (row.fate?.by !== RUNNING_STEP) return false;
  row.fate = { ...row.fate, by };
  return true;
}

/** Rejects a row that is too heavy. Of any other it frees the values that are gone, and plans the next weighing. */
export function weighRow(row: PageRow): boolean {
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
export function hasRoomFor(row: PageRow, weight: number, columns: number): boolean {
  if (row.nextWeighing < 0) return false;
  const { origin, mostWeight: most } = row.page;
  if (columns > mostNames(origin.limits))
    return refuse(row, tooManyMessage("the new columns would have", mostNames(origin.limits)));
  return weight <= most || refuse(row, tooLargeMessage("the names of the new columns", origin.limits));
}

export function cellWeight({ cells, values }: Page, cell: number, most: number): number {
  const kind = cells[cell + 1];
  if (kind === VALUE) return COLUMN_WEIGHT + weightOf(values[cells[cell + 2]], most);
  return COLUMN_WEIGHT + (kind === HALVES ? 0 : BYTE_WEIGHT * (cells[cell + 3] - cells[cell + 2]));
}

/** No JSON this short is too heavy to parse, under any limits. */
export const LONGEST_LIGHT_JSON = mostWeight(DEFAULT_LIMITS) / MOST_WEIGHT_PER_BYTE;

/** Whether `copies` of the cells from `first` to `end` fit in memory as JavaScript values. If not, rejects the row. */
export function fitsAsValues(row: PageRow, copies = 1, first = row.first, end = row.end): boolean {
  const { cells, bytes, origin } = row.page;
  const containers: number[] = [];
  let length = 0;
  for (let cell = first; cell < end; cell += CELL) {
    const kind = cells[cell + 1] & KIND_MASK;
    if (cells[cell] === DELETED || (kind !== OBJECT && kind !== ARRAY)) continue;
    containers.push(cell);
    length += cells[cell + 3] - cells[cell + 2];
  }
  if (copies * length <= LONGEST_LIGHT_JSON) return true;
  const scale = new JsonScale();
  const weight = containers.reduce((sum, cell) => sum + scale.weigh(bytes, cells[cell + 2], cells[cell + 3]), 0);
  if (copies * weight <= row.page.mostWeight) return true;
  return refuse(row, tooLargeMessage("as JavaScript values, the event's arrays and objects", origin.limits));
}

/** Whether the row's input or its growth is large enough for `fitsAsValues` to fail. */
export function mayBeHeavy(row: PageRow, copies = 1): boolean {
  return copies * (row.page.size + row.grown) > LONGEST_LIGHT_JSON;
}

/** For a consumer that takes objects. It must come before dedupe, since a rejected record hides no later one. */
export function rejectHeavyObjects(rows: readonly PageRow[]): void {
  for (const row of rows) {
    if (row.fate?.kind === "replaced") rejectHeavyObjects(row.fate.children);
    else if (row.fate === undefined && mayBeHeavy(row)) fitsAsValues(row);
  }
}

function refuse(row: PageRow, message: string): false {
  row.fate ??= { kind: "rejected", by: RUNNING_STEP, code: "record_too_large", message };
  for (const index of row.heavyValues ?? []) row.page.values[index] = null;
  row.heavyValues = undefined;
  row.nextWeighing = -1;
  return false;
}
