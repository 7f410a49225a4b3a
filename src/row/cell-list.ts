import { CELL, DELETED, VALUE } from "../kernel/layout.ts";
import type { RawJson } from "../lib/values/raw-json.ts";
import type { Value } from "../lib/values/value.ts";
import type { Column } from "./names.ts";
import type { Page } from "./page.ts";

/** A row with more cells is indexed for a search; a narrower one is quicker to walk. */
const MOST_WALKED = 64;

/**
 * One row's range of its page's cells, in column order, with no name twice. A deleted cell stays as a gap. Rows mostly
 * look alike, so a lookup first tries the position where the name was last seen.
 */
export class CellList {
  /** A bit for each name, by its id modulo 32. Where a name's bit is clear, the row lacks it. */
  nameBits = -1;

  constructor(
    readonly page: Page,
    /** Offsets in `page.cells`: the first cell, the end of those in use, and the end of the room. */
    public first: number,
    public end: number,
    public limit: number,
  ) {}

  get isWide(): boolean {
    return this.end - this.first > MOST_WALKED * CELL;
  }

  idOf(column: Column): number {
    const { names } = this.page;
    return column.names === names ? column.id : names.resolve(column);
  }

  /** The offset of a name's cell, or -1. */
  find(id: number): number {
    const { names, cells } = this.page;
    const cell = this.first + names.slots[id];
    if (cell < this.end && cells[cell] === id) return cell;
    return (this.nameBits >>> id) & 1 ? this.search(id) : -1;
  }

  /** Overwrites a name's cell, or else appends one. Returns whether there was one. */
  put(id: number, kind: number, a: number, b: number): boolean {
    let cell = this.find(id);
    const existed = cell >= 0;
    if (!existed) {
      if (this.end === this.limit) this.relocate();
      cell = this.end;
      this.end += CELL;
      this.name(cell, id);
    }
    const { cells } = this.page;
    cells[cell + 1] = kind;
    cells[cell + 2] = a;
    cells[cell + 3] = b;
    return existed;
  }

  putValue(id: number, value: Value | RawJson): boolean {
    return this.put(id, VALUE, this.page.keep(value), 0);
  }

  /** Writes the cell at `from`, which may lie outside this list, under the name `id`. */
  putCell(id: number, from: number): boolean {
    const { cells } = this.page;
    return this.put(id, cells[from + 1], cells[from + 2], cells[from + 3]);
  }

  /** Starts again with `room` newly allocated cells. The old cells stay readable where they were. */
  restart(room: number): void {
    this.first = this.page.allocate(room);
    this.end = this.first;
    this.limit = this.first + room * CELL;
    this.nameBits = 0;
  }

  /** Takes the cells that were appended to the page from `first` on, in place of its own. */
  adopt(first: number, onRepeat: (name: string) => void): void {
    const spare = Math.min(this.limit - this.end, 8 * CELL);
    this.first = first;
    this.end = this.page.allocate(spare / CELL);
    this.limit = this.end + spare;
    this.merge(onRepeat);
  }

  /** Indexes the cells. Of a repeated name, the last value takes the first one's place. */
  merge(onRepeat?: (name: string) => void): void {
    const { names, cells } = this.page;
    const { slots } = names;
    const { first, end } = this;
    let repeats: number[] | undefined;
    let nameBits = 0;
    for (let cell = first; cell < end; cell += CELL) {
      const id = cells[cell];
      if (id === DELETED) continue;
      nameBits |= 1 << id;
      const earlier = first + slots[id];
      if (earlier < cell && cells[earlier] === id) {
        cells.copyWithin(earlier, cell, cell + CELL);
        cells[cell] = DELETED;
        repeats ??= [];
        repeats.push(id);
      } else slots[id] = cell - first;
    }
    this.nameBits = nameBits;
    names.active = this.isWide ? this : undefined;
    if (repeats && onRepeat) for (const id of repeats) onRepeat(names.list[id]);
  }

  protected name(cell: number, id: number): void {
    const { names, cells } = this.page;
    cells[cell] = id;
    this.nameBits |= 1 << id;
    names.slots[id] = cell - this.first;
    if (names.active !== this) names.active = undefined;
  }

  private search(id: number): number {
    const { names, cells } = this.page;
    if (names.active === this) return -1;
    if (this.isWide) {
      this.merge();
      return this.find(id);
    }
    for (let cell = this.first; cell < this.end; cell += CELL) {
      if (cells[cell] !== id) continue;
      this.name(cell, id);
      return cell;
    }
    return -1;
  }

  private relocate(): void {
    const { first, end } = this;
    this.restart((2 * (end - first)) / CELL + 4);
    const { cells } = this.page;
    for (let cell = first; cell < end; cell += CELL) if (cells[cell] !== DELETED) this.putCell(cells[cell], cell);
  }
}
