// Exploded events can outgrow their record without bound, so a batch makes only as many as it has room for.
// The rest are made a window at a time, when their turn comes. A postponed row is finished in a window of its own.
import { CELL, DELETED, HALVES, VALUE } from "../../kernel/layout.ts";
import { isObject, type Value } from "../../lib/values/value.ts";
import { copyRow, emptyPageLike } from "../../row/copy-row.ts";
import type { BatchGrowth } from "../../row/growth.ts";
import type { Column } from "../../row/names.ts";
import type { Page } from "../../row/page.ts";
import type { Fate, PageRow, StepPlace } from "../../row/page-row.ts";
import type { Link, Sequence } from "./sequence.ts";

/** About how many bytes of exploded events a batch holds. */
const ROOM = 4 << 20;
const EVENT_BYTES = 256;
const VALUE_BYTES = 32;

/** The fate of a row whose events are still to be made. With no children, it is passed over by every later step. */
type Deferred = Fate & { readonly column: Column; readonly items: readonly Value[]; readonly weight: number };

/** Makes one source's exploded events. */
export class Offspring {
  private room = ROOM;
  private hasUnmade = false;

  /** With `isEager` nothing is put off, since an observer must see each row's children. */
  constructor(
    private readonly isEager: boolean,
    private readonly growth: BatchGrowth,
  ) {}

  /** Whether the steps have left any events to be made, or rows to be finished, since `startBatch`. */
  get hasDeferred(): boolean {
    return this.hasUnmade || this.growth.hasPostponed;
  }

  startBatch(lone?: PageRow): void {
    this.room = ROOM;
    this.hasUnmade = false;
    this.growth.start(lone);
  }

  replace(parent: PageRow, by: StepPlace, column: Column, items: readonly Value[]): Fate {
    const weight = weightOf(parent, column);
    if (this.isEager || weight * items.length <= this.room) {
      this.room -= weight * items.length;
      return { kind: "replaced", by, children: items.map((item, index) => childOf(parent, column, item, index)) };
    }
    this.hasUnmade = true;
    const deferred: Deferred = { kind: "replaced", by, children: [], column, items, weight };
    return deferred;
  }

  /** The rows in order, in batches, each with every step behind it. `stepsAfter` gives what follows a step. */
  async *finish(rows: readonly PageRow[], stepsAfter: (step: StepPlace) => Sequence): AsyncGenerator<PageRow[]> {
    for (const window of windowsOf(rows)) {
      const { resumesAt } = window;
      this.startBatch(resumesAt && window.rows[0]);
      if (resumesAt) await stepsAfter(resumesAt).startingWith(resumesAt).run(window.rows);
      for (const [step, children] of window.fresh) await stepsAfter(step).run(children);
      if (this.hasDeferred) yield* this.finish(window.rows, stepsAfter);
      else yield window.rows;
    }
  }
}

/** Some rows in order. The events that were made for it lie in a page of its own, which is freed with it. */
class Window {
  readonly rows: PageRow[] = [];
  /** The new events, by the step that made them. */
  readonly fresh = new Map<StepPlace, PageRow[]>();
  room = ROOM;
  /** Set when its one row was postponed: the step that the row has still to pass first. */
  resumesAt: Link | undefined;
  private page: Page | undefined;

  static resuming(row: PageRow, at: Link): Window {
    const window = new Window();
    window.rows.push(copyRow(row, emptyPageLike(row.page)));
    window.resumesAt = at;
    return window;
  }

  /** Adds a row's events from `index` on while there is room, and returns the index of the next. */
  fill(row: PageRow, { by, column, items, weight }: Deferred, index: number): number {
    this.page ??= emptyPageLike(row.page);
    const parent = copyRow(row, this.page);
    const fresh = this.fresh.get(by) ?? [];
    this.fresh.set(by, fresh);
    for (; index < items.length && this.room > 0; index++, this.room -= weight) {
      const child = childOf(parent, column, items[index], index);
      fresh.push(child);
      this.rows.push(child);
    }
    return index;
  }
}

/** The rows must all come from one batch of records. */
function* windowsOf(rows: readonly PageRow[]): Generator<Window> {
  let window = new Window();
  for (const row of leavesOf(rows)) {
    if (row.fate && "isPostponed" in row.fate) {
      if (window.rows.length > 0) yield window;
      yield Window.resuming(row, row.fate.by as Link);
      window = new Window();
      continue;
    }
    if (!row.fate || !("items" in row.fate)) {
      window.rows.push(row);
      continue;
    }
    const deferred = row.fate as Deferred;
    for (let index = 0; index < deferred.items.length; index = window.fill(row, deferred, index)) {
      if (window.room > 0) continue;
      yield window;
      window = new Window();
    }
  }
  yield window;
}

function* leavesOf(rows: readonly PageRow[]): Generator<PageRow> {
  for (const row of rows) {
    if (row.fate?.kind === "replaced" && row.fate.children.length > 0) yield* leavesOf(row.fate.children);
    else yield row;
  }
}

function childOf(parent: PageRow, column: Column, item: Value, index: number): PageRow {
  const child = parent.spawn(index);
  child.descent = index === 0 ? parent.descent || 1 : 2;
  child.set(column, item);
  return child;
}

/** Roughly the bytes that a copy of the row takes as an object, leaving `column` out. */
function weightOf(row: PageRow, column: Column): number {
  const left = row.idOf(column);
  const { cells, values } = row.page;
  let weight = EVENT_BYTES + (VALUE_BYTES * (row.end - row.first)) / CELL;
  for (let cell = row.first; cell < row.end; cell += CELL) {
    if (cells[cell] === DELETED || cells[cell] === left || cells[cell + 1] === HALVES) continue;
    weight += cells[cell + 1] === VALUE ? sizeOf(values[cells[cell + 2]]) : cells[cell + 3] - cells[cell + 2];
  }
  return weight;
}

function sizeOf(value: Value): number {
  if (typeof value === "string") return value.length;
  const members = Array.isArray(value) ? value : isObject(value) ? Object.values(value) : [];
  return members.reduce<number>((size, member) => size + VALUE_BYTES + sizeOf(member), 0);
}
