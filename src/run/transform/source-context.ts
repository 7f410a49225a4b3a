import type { Lifetime } from "../../lib/lifetime.ts";
import type { Limits } from "../../lib/limits.ts";
import { nearest } from "../../lib/suggest.ts";
import type { Watched } from "../../plan/compiler.ts";
import { BatchGrowth } from "../../row/growth.ts";
import type { PageOrigin } from "../../row/page.ts";
import type { PageRow, StepPlace } from "../../row/page-row.ts";
import type { Row } from "../../row/row.ts";
import type { Reading } from "../../sources/source.ts";
import { allEffects } from "../../step/effects.ts";
import { pathAdvice } from "../../step/path-advice.ts";
import type { Report } from "../coordinator/report.ts";
import type { RunOptions } from "../options.ts";
import { Offspring } from "./explode-buffer.ts";

/** What all the sources of a run share. */
export interface RunContext {
  readonly options: RunOptions;
  readonly limits: Readonly<Limits>;
  readonly lifetime: Lifetime;
  readonly report: Report;
  /** The consumer takes bytes, so nothing that is decoded on the way can be kept. */
  readonly takesBytes: boolean;
  /** The consumer takes events as objects, which can weigh far more than their JSON. */
  readonly takesObjects: boolean;
  readonly isObserved: boolean;
}

const MOST_NAMES = 2000;

/** One source within a run. It also keeps watch for columns that the config reads and no event has. */
export class SourceRun implements PageOrigin {
  readonly limits: Readonly<Limits>;
  readonly report: Report;
  readonly sharesText: boolean;
  readonly found: Uint8Array;
  readonly growth: BatchGrowth;
  readonly offspring: Offspring;
  date: string | Date | undefined;
  private readonly misses: number[] = [];
  private totalMisses = 0;
  private readonly namesMet = new Set<string>();

  constructor(
    private readonly run: RunContext,
    private readonly watched: readonly Watched[],
    readonly name: string | undefined,
    date: string | Date | undefined,
  ) {
    this.limits = run.limits;
    this.report = run.report;
    this.sharesText = run.takesBytes;
    this.date = run.options.fileDate ?? date;
    this.found = new Uint8Array(watched.length + 1);
    this.found[0] = 1;
    this.growth = new BatchGrowth(run.isObserved);
    this.offspring = new Offspring(run.isObserved, this.growth);
  }

  get signal(): AbortSignal {
    return this.run.lifetime.signal;
  }

  yieldIfOverdue(): Promise<void> | undefined {
    return this.run.lifetime.yieldIfOverdue();
  }

  offerDate(date: Date): void {
    this.date = this.run.options.fileDate ?? date;
  }

  readingFor(step: StepPlace): Reading {
    return new StepReading(this.run, step, this.name);
  }

  missed(watch: number, row: Row): void {
    this.misses[watch] = 1;
    const count = ++this.totalMisses;
    // A thinning sample of rows is enough to find the name that was meant.
    if ((count & (count - 1)) === 0 && this.namesMet.size < MOST_NAMES)
      for (const name of row.columns()) this.namesMet.add(name);
  }

  /** A column counts as there even if the events that have it never reach the step that reads it. */
  noteColumns(rows: readonly PageRow[]): void {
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

  warnOfMissingColumns(): void {
    for (const { column, step } of this.totalMisses > 0 ? this.watched : []) {
      if (this.found[column.watch] === 1 || !this.misses[column.watch]) continue;
      this.report.warn(step, "missing_column", () => this.describeMissing(column.name, step), this.name);
    }
  }

  private describeMissing(name: string, step: StepPlace): string {
    const names = [...this.namesMet];
    const near =
      nearest(name, names) ??
      names.find((other) => other.trim().toLowerCase().replace(/\W+/g, "_") === name.toLowerCase());
    const parent = names.find((other) => name.startsWith(`${other}.`));
    const start = `no event had the column ${JSON.stringify(name)}.`;
    if (near !== undefined) return `${start} Did you mean ${JSON.stringify(near)}?`;
    if (parent !== undefined) return `${start} ${pathAdvice(parent, step, [...allEffects(this.report.plan.effects)])}`;
    const shown = names
      .filter((other) => !other.startsWith("__ia__"))
      .map((other) => JSON.stringify(other.slice(0, 60)));
    return `${start} The events have ${shown.slice(0, 12).join(", ") || "none"}${shown.length > 12 ? ", …" : "."}`;
  }
}

class StepReading implements Reading {
  readonly limits: Readonly<Limits>;

  constructor(
    private readonly run: RunContext,
    private readonly step: StepPlace,
    private readonly source: string | undefined,
  ) {
    this.limits = run.limits;
  }

  get signal(): AbortSignal {
    return this.run.lifetime.signal;
  }

  warn(code: string, message: string, line?: number): void {
    this.run.report.warn(this.step, code, message, this.source, { line });
  }

  countBytes(bytes: number): void {
    this.run.report.totals.bytesRead += bytes;
  }
}
