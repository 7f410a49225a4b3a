import type { WatchedColumn } from "../../plan/plan.ts";
import type { PageRow } from "../../row/page-row.ts";

const MOST_NAMES = 2000;

/** What a transform has seen so far of the columns that the config reads. The lists go by `Column.watch`. */
export interface ColumnSightings {
  /** 1 once an event has had the column. */
  readonly found: Uint8Array;
  /** 1 once a step has looked for it in vain. */
  readonly misses: readonly number[];
  /** Some of the names in the rows that lacked one. */
  readonly namesMet: ReadonlySet<string>;
}

/** Watches one source for columns that the config reads and no event has. */
export class ColumnWatch implements ColumnSightings {
  readonly found: Uint8Array;
  readonly misses: number[] = [];
  readonly namesMet = new Set<string>();
  private totalMisses = 0;

  constructor(private readonly watched: readonly WatchedColumn[]) {
    this.found = new Uint8Array(watched.length + 1);
    this.found[0] = 1;
  }

  /** A step has looked for the column in vain. */
  missed(watch: number, row: { columns(): string[] }): void {
    this.misses[watch] = 1;
    const count = ++this.totalMisses;
    // The names of the 1st, 2nd, 4th, 8th… such row are enough to find the one that was meant.
    if ((count & (count - 1)) === 0 && this.namesMet.size < MOST_NAMES)
      for (const name of row.columns()) this.namesMet.add(name);
  }

  /** A column counts as there even if the events that have it never reach the step that reads it. */
  noteLoaded(rows: readonly PageRow[]): void {
    let absent = this.watched.filter(({ column }) => this.found[column.watch] === 0);
    for (let index = 0; index < rows.length && absent.length > 0; index++) {
      const row = rows[index];
      for (const { column } of absent) {
        if (row.find(row.idOf(column)) < 0) continue;
        this.found[column.watch] = 1;
        absent = absent.filter((other) => other.column !== column);
      }
    }
  }
}
