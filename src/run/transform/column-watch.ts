import { nearest } from "../../lib/suggest.ts";
import type { Plan, WatchedColumn } from "../../plan/plan.ts";
import type { StepRef } from "../../row/fate.ts";
import type { PageRow } from "../../row/page-row.ts";
import { allEffects } from "../../step/effects.ts";
import { pathAdvice } from "../../step/path-advice.ts";

const MOST_NAMES = 2000;

/** Watches one source for columns that the config reads and no event has. */
export class ColumnWatch {
  /** By `Column.watch`: 1 once an event has had the column. */
  readonly found: Uint8Array;
  private readonly misses: number[] = [];
  private totalMisses = 0;
  private readonly namesMet = new Set<string>();

  constructor(private readonly plan: Pick<Plan, "watched" | "effects">) {
    this.found = new Uint8Array(plan.watched.length + 1);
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
    let absent = this.plan.watched.filter(({ column }) => this.found[column.watch] === 0);
    for (let index = 0; index < rows.length && absent.length > 0; index++) {
      const row = rows[index];
      for (const { column } of absent) {
        if (row.find(row.idOf(column)) < 0) continue;
        this.found[column.watch] = 1;
        absent = absent.filter((other) => other.column !== column);
      }
    }
  }

  /** The columns that a step looked for, and no event had. */
  missing(): WatchedColumn[] {
    if (this.totalMisses === 0) return [];
    return this.plan.watched.filter(({ column }) => this.found[column.watch] === 0 && this.misses[column.watch]);
  }

  describeMissing(name: string, step: StepRef): string {
    const names = [...this.namesMet];
    const near =
      nearest(name, names) ??
      names.find((other) => other.trim().toLowerCase().replace(/\W+/g, "_") === name.toLowerCase());
    const parent = names.find((other) => name.startsWith(`${other}.`));
    const start = `no event had the column ${JSON.stringify(name)}.`;
    if (near !== undefined) return `${start} Did you mean ${JSON.stringify(near)}?`;
    if (parent !== undefined) return `${start} ${pathAdvice(parent, step, [...allEffects(this.plan.effects)])}`;
    const shown = names
      .filter((other) => !other.startsWith("__ia__"))
      .map((other) => JSON.stringify(other.slice(0, 60)));
    return `${start} The events have ${shown.slice(0, 12).join(", ") || "none"}${shown.length > 12 ? ", …" : "."}`;
  }
}
