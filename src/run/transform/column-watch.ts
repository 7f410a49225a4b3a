import { FOUND, MISSED, UNSEEN } from "../../kernel/instructions.ts";
import { kernel } from "../../kernel/kernel.ts";
import { SIGHTING_COUNT, SIGHTINGS } from "../../kernel/layout.ts";
import type { WatchedColumn } from "../../plan/plan.ts";
import type { Column, Names } from "../../row/names.ts";
import type { Sampled } from "../../row/page.ts";
import type { PageRow } from "../../row/page-row.ts";
import { hasAt } from "../../row/read-path.ts";

const MOST_NAMES = 2000;
const SAMPLED_PATH_MISSES = 8;
/** Among a source's first records the row form notes every miss, so that the kernel changes no warning's wording. */
const EARLY_RECORDS = 1024;

/** The 1st, 2nd, 4th, 8th… row that lacks a column are enough to find the name that was meant. */
const isSample = (count: number): boolean => (count & (count - 1)) === 0;

/** By `Column.watch`, the names or paths of some rows that lacked the column. */
type Samples = Set<string>[];

function addSample(samples: Samples, watch: number, names: Iterable<string>): void {
  samples[watch] ??= new Set();
  for (const name of names) if (samples[watch].size < MOST_NAMES) samples[watch].add(name);
}

const unionOf = (samples: Samples): Set<string> => new Set(samples.flatMap((names) => [...names]));

/** What a transform has seen so far of the columns that the config reads. The lists go by `Column.watch`. */
export interface ColumnSightings {
  /** 1 once an event has had the column. */
  readonly found: Uint8Array;
  /** 1 once a step has looked for it in vain. */
  readonly misses: readonly number[];
  /** Some of the names in the rows that lacked one. */
  readonly namesMet: ReadonlySet<string>;
  /** Some of the paths, as JSON, that differ in one key from a path that a row lacked. */
  readonly pathsMet: ReadonlySet<string>;
}

/** Watches one source for columns that the config reads and no event has. */
export class ColumnWatch implements ColumnSightings {
  readonly found: Uint8Array;
  readonly misses: number[] = [];
  private readonly columns: Column[] = [];
  /** Each column has its own count and samples, so that the order in which steps meet rows changes no hint. */
  private readonly rowMisses: number[] = [];
  private readonly names: Samples = [];
  private readonly paths: Samples = [];
  private totalMisses = 0;
  private recordsInKernel = 0;

  constructor(private readonly watched: readonly WatchedColumn[]) {
    // The columns of other phases leave gaps.
    this.found = new Uint8Array((watched.at(-1)?.column.watch ?? 0) + 1).fill(1);
    for (const { column } of watched) {
      this.found[column.watch] = 0;
      this.columns[column.watch] = column;
    }
  }

  get namesMet(): ReadonlySet<string> {
    return unionOf(this.names);
  }

  get pathsMet(): ReadonlySet<string> {
    return unionOf(this.paths);
  }

  /** A step has looked for the column in vain. */
  missed(watch: number, row: Sampled): void {
    this.misses[watch] = 1;
    const count = (this.rowMisses[watch] ?? 0) + 1;
    this.rowMisses[watch] = count;
    // The kernel counts the misses of all columns together, and hands over the rows to sample.
    const isLateSample =
      isSample(++this.totalMisses) && Math.max(this.totalMisses, this.recordsInKernel) > EARLY_RECORDS;
    if (isSample(count) || isLateSample) addSample(this.names, watch, row.columns());
    const column = this.columns[watch];
    if (!column.isPath || !(count <= SAMPLED_PATH_MISSES || isLateSample)) return;
    const neighbours = row.neighboursOf(column).filter((path) => path.length >= column.keys.length);
    addSample(
      this.paths,
      watch,
      neighbours.map((path) => JSON.stringify(path)),
    );
  }

  /** Takes in what another thread has seen. */
  merge({ found, misses, namesMet, pathsMet }: ColumnSightings): void {
    for (let watch = 1; watch < found.length; watch++) {
      this.found[watch] |= found[watch];
      if (misses[watch]) this.misses[watch] = 1;
    }
    // Other threads read later records, so their names go last.
    addSample(this.names, this.found.length, namesMet);
    addSample(this.paths, this.found.length, pathsMet);
  }

  /** Before the kernel runs a batch: notes the columns that its records have, and tells the kernel what is known. */
  tellKernel(names: Names, paths: ReadonlyMap<number, number>): void {
    const { found } = this;
    kernel.bytes[SIGHTINGS] = FOUND;
    for (const { column } of this.watched) {
      const { watch } = column;
      const path = paths.get(watch);
      if (found[watch] === 0 && path !== undefined) found[watch] = kernel.run.hasPath(path);
      else if (found[watch] === 0 && !column.isPath) found[watch] = kernel.run.hasColumn(names.resolve(column));
      if (watch < SIGHTING_COUNT) kernel.bytes[SIGHTINGS + watch] = found[watch] ? FOUND : UNSEEN;
    }
    kernel.run.allowMisses(this.missesBeforeSample);
  }

  /** Whether `learnFromKernel` may refuse the batch in hand. */
  get mayRefuseKernel(): boolean {
    return this.recordsInKernel < EARLY_RECORDS && this.found.includes(0);
  }

  /** Returns false, and learns nothing, if the batch must be run again as rows. */
  learnFromKernel(records: number, declined: number): boolean {
    const { found, misses } = this;
    const missed = this.missesBeforeSample - kernel.run.allowMisses(0);
    const isEarly = this.mayRefuseKernel;
    this.recordsInKernel += records;
    if (isEarly && (missed > 0 || declined > 0)) return false;
    this.totalMisses += missed;
    for (let watch = 1; watch < Math.min(found.length, SIGHTING_COUNT); watch++) {
      if (kernel.bytes[SIGHTINGS + watch] === FOUND) found[watch] = 1;
      if (kernel.bytes[SIGHTINGS + watch] === MISSED) misses[watch] = 1;
    }
    return true;
  }

  private get missesBeforeSample(): number {
    const { totalMisses } = this;
    return this.mayRefuseKernel ? 1 : Math.min(2 ** 30, 2 ** (32 - Math.clz32(totalMisses)) - totalMisses - 1);
  }

  /** A column counts as there even if the events that have it never reach the step that reads it. */
  noteLoaded(rows: readonly PageRow[]): void {
    if (rows.length === 0 || !this.found.includes(0)) return;
    let absent = this.watched.filter(({ column }) => this.found[column.watch] === 0);
    for (let index = 0; index < rows.length && absent.length > 0; index++) {
      const row = rows[index];
      for (const { column } of absent) {
        if (column.isPath ? !hasAt(row, column) : row.find(row.idOf(column)) < 0) continue;
        this.found[column.watch] = 1;
        absent = absent.filter((other) => other.column !== column);
      }
    }
  }
}
