import { CELL, DELETED, VALUE } from "../kernel/layout.ts";
import type { Value } from "../values/value.ts";
import type { Column } from "./names.ts";
import type { Page } from "./page.ts";

/**
 * One row's stretch of its page's cells, in column order. A deleted cell stays as a gap.
 * The row being worked on has its cells indexed by name, so a lookup costs the same for ten columns or ten thousand.
 */
export class CellList {
  /** Whether repeated names have been merged, which the first `activate` does. */
  protected isMerged = false;

  constructor(
    readonly page: Page,
    /** Offsets in `page.cells`: the first cell, the end of those in use, and the end of the room. */
    public first: number,
    public end: number,
    public limit: number,
  ) {}

  /** Call before walking the cells. */
  merge(): void {
    if (!this.isMerged) this.activate();
  }

  idOf(column: Column): number {
    const { names } = this.page;
    return column.names === names ? column.id : names.resolve(column);
  }

  /** The offset of a name's cell, or -1. */
  find(id: number): number {
    const { names, cells } = this.page;
    if (names.active !== this) this.activate();
    const cell = names.slots[id];
    return cell >= this.first && cell < this.end && cells[cell] === id ? cell : -1;
  }

  /** Overwrites a name's cell, or else appends one. Returns whether there was one. */
  put(id: number, kind: number, a: number, b: number): boolean {
    let cell = this.find(id);
    const existed = cell >= 0;
    if (!existed) {
      if (this.end === this.limit) this.relocate();
      cell = this.end;
      this.end += CELL;
      this.page.names.slots[id] = cell;
    }
    const { cells } = this.page;
    cells[cell] = id;
    cells[cell + 1] = kind;
    cells[cell + 2] = a;
    cells[cell + 3] = b;
    return existed;
  }

  putValue(id: number, value: Value): boolean {
    return this.put(id, VALUE, this.page.keep(value), 0);
  }

  /** Writes the cell at `from`, which may lie outside this list, under the name `id`. */
  putCell(id: number, from: number): boolean {
    const { cells } = this.page;
    return this.put(id, cells[from + 1], cells[from + 2], cells[from + 3]);
  }

  /** Empties the list into fresh room. The old cells stay readable where they were. */
  restart(room: number): void {
    this.merge();
    this.first = this.page.allocate(room);
    this.end = this.first;
    this.limit = this.first + room * CELL;
    this.page.names.active = this;
  }

  /** Takes the cells that were appended to the page from `first` on, in place of its own. */
  adopt(first: number, onRepeat: (name: string) => void): void {
    const spare = Math.min(this.limit - this.end, 8 * CELL);
    this.first = first;
    this.end = this.page.allocate(spare / CELL);
    this.limit = this.end + spare;
    this.activate(onRepeat);
  }

  private relocate(): void {
    const { first, end } = this;
    this.restart((2 * (end - first)) / CELL + 4);
    const { cells } = this.page;
    for (let cell = first; cell < end; cell += CELL) if (cells[cell] !== DELETED) this.putCell(cells[cell], cell);
  }

  /** Indexes the cells. Of a repeated name, the last value takes the first one's place. */
  private activate(onRepeat?: (name: string) => void): void {
    const { names, cells } = this.page;
    const { slots } = names;
    const { first, end } = this;
    let repeats: number[] | undefined;
    for (let cell = first; cell < end; cell += CELL) {
      const id = cells[cell];
      if (id === DELETED) continue;
      const earlier = slots[id];
      if (earlier >= first && earlier < cell && cells[earlier] === id) {
        cells.copyWithin(earlier, cell, cell + CELL);
        cells[cell] = DELETED;
        repeats ??= [];
        repeats.push(id);
      } else slots[id] = cell;
    }
    names.active = this;
    this.isMerged = true;
    if (repeats && onRepeat) for (const id of repeats) onRepeat(names.list[id]);
  }
}
