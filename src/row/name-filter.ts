import { CELL, DELETED } from "../kernel/layout.ts";
import type { CellList } from "./cell-list.ts";
import type { Names } from "./names.ts";

const UNTESTED = 0;
const FAILS = 1;
const PASSES = 2;
/** With more names to look for, it is quicker to walk the row. */
const MOST_SOUGHT = 8;
const NONE: readonly string[] = [];

/**
 * Finds the columns of a row whose names pass a costly test. Each name is tested only once, and while few names pass, a
 * row costs a few comparisons.
 */
export class NameFilter {
  private table: Names | undefined = undefined;
  private verdicts = new Uint8Array(0);
  /** The table's names below this id have all been tested. */
  private tested = 0;
  private passing: number[] = [];

  constructor(private readonly test: (name: string) => boolean) {}

  /** False if no column of the row passes. */
  mayMatch(row: CellList): boolean {
    const { names } = row.page;
    if (names !== this.table || this.tested < names.list.length) {
      this.follow(names);
      // Tests one more name for each row. The thread shares the table, and a short run must not pay for testing all of
      // it.
      this.passes(names, this.tested++);
      return true;
    }
    const { passing } = this;
    if (passing.length > MOST_SOUGHT) return true;
    for (let index = 0; index < passing.length; index++) if (row.find(passing[index]) >= 0) return true;
    return false;
  }

  matches(row: CellList): readonly string[] {
    const { page, first, end } = row;
    const { names, cells } = page;
    this.follow(names);
    let found = NONE;
    for (let cell = first; cell < end; cell += CELL) {
      const id = cells[cell];
      if (id === DELETED || !this.passes(names, id)) continue;
      if (found === NONE) found = [];
      (found as string[]).push(names.list[id]);
    }
    return found;
  }

  has(names: Names, id: number): boolean {
    this.follow(names);
    return this.passes(names, id);
  }

  private follow(names: Names): void {
    if (names !== this.table) {
      this.table = names;
      this.verdicts = new Uint8Array(0);
      this.tested = 0;
      this.passing = [];
    }
    if (this.verdicts.length >= names.list.length) return;
    const grown = new Uint8Array(2 * names.list.length);
    grown.set(this.verdicts);
    this.verdicts = grown;
  }

  private passes(names: Names, id: number): boolean {
    if (this.verdicts[id] === UNTESTED) {
      this.verdicts[id] = this.test(names.list[id]) ? PASSES : FAILS;
      if (this.verdicts[id] === PASSES) this.passing.push(id);
    }
    return this.verdicts[id] === PASSES;
  }
}
