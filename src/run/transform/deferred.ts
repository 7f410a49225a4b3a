// Finishes the rows that a batch had no room for, a window at a time, when their turn comes. Exploded events can
// outgrow their record without bound, so they are made a few megabytes at once. A postponed row has a window to itself.
import { type BatchRoom, EXPLODED_BYTES } from "../../row/batch-room.ts";
import { copyRow, emptyPageLike } from "../../row/copy-row.ts";
import type { StepRef, Unexploded } from "../../row/fate.ts";
import type { Page } from "../../row/page.ts";
import type { PageRow } from "../../row/page-row.ts";
import { leafRows } from "./leaves.ts";
import type { Program } from "./program.ts";

/** The rows of one batch in order, in several lists, each with every step behind it. */
export async function* finishDeferred(
  rows: readonly PageRow[],
  program: Program,
  room: BatchRoom,
): AsyncGenerator<readonly PageRow[]> {
  for (const window of windowsOf(rows)) {
    const { resumesAt } = window;
    room.start(resumesAt && window.rows[0]);
    if (resumesAt) await program.from(resumesAt).run(window.rows);
    for (const [step, children] of window.exploded) await program.after(step).run(children);
    if (room.hasDeferred) yield* finishDeferred(window.rows, program, room);
    else yield window.rows;
  }
}

/** Some rows in order. The events that were made for it lie in a page of its own, which is freed with it. */
class Window {
  readonly rows: PageRow[] = [];
  /** The new events, by the step that made them. */
  readonly exploded = new Map<StepRef, PageRow[]>();
  bytesLeft = EXPLODED_BYTES;
  /** Set when its one row was postponed: the first step that the row has still to pass. */
  resumesAt: StepRef | undefined;
  private page: Page | undefined;

  static resuming(row: PageRow, at: StepRef): Window {
    const window = new Window();
    window.rows.push(copyRow(row, emptyPageLike(row.page)));
    window.resumesAt = at;
    return window;
  }

  /** Adds a row's events from `index` on while there is room, and returns the index of the next. */
  fill(row: PageRow, { by, column, items, repeatsRaw, eventBytes }: Unexploded<PageRow>, index: number): number {
    this.page ??= emptyPageLike(row.page);
    const parent = copyRow(row, this.page);
    const children = this.exploded.get(by) ?? [];
    this.exploded.set(by, children);
    for (; index < items.length && this.bytesLeft > 0; index++, this.bytesLeft -= eventBytes) {
      const child = parent.spawn(column, items, index, repeatsRaw);
      children.push(child);
      this.rows.push(child);
    }
    return index;
  }
}

function* windowsOf(rows: readonly PageRow[]): Generator<Window> {
  let window = new Window();
  for (const row of leafRows(rows)) {
    const { fate } = row;
    if (fate?.kind === "postponed") {
      if (window.rows.length > 0) yield window;
      yield Window.resuming(row, fate.by);
      window = new Window();
    } else if (fate?.kind === "unexploded") {
      for (let index = 0; index < fate.items.length; index = window.fill(row, fate, index)) {
        if (window.bytesLeft > 0) continue;
        yield window;
        window = new Window();
      }
    } else window.rows.push(row);
  }
  yield window;
}
