// Runs steps on rows. Failure handling and tracing live here, so that no step holds any.

import { EventmillError, messageOf } from "../../lib/errors.ts";
import { attribute } from "../../row/growth.ts";
import { eachRow, isClockDue } from "../../row/pacing.ts";
import type { PageRow, StepPlace } from "../../row/page-row.ts";
import type { Row } from "../../row/row.ts";
import type { Operation, Test } from "../../step/builder.ts";
import type { Observer } from "../observer.ts";

type RowOperation = (row: Row) => void;
type Segment = (rows: readonly PageRow[]) => void | Promise<void>;

/** A step and its operation, which is unset while the step's build is pending. */
export interface Link extends StepPlace {
  readonly built: Operation | undefined;
}

/** A list of steps. Those that work row by row run in plain loops; they wait only to let the event loop turn. */
export class Sequence {
  private segments: Segment[] | undefined;

  constructor(
    private readonly links: readonly Link[],
    private readonly observer: Observer | undefined,
  ) {}

  get length(): number {
    return this.links.length;
  }

  startingWith(link: Link): Sequence {
    return new Sequence([link, ...this.links], this.observer);
  }

  /** The whole list as one function, if every step in it is known to be one. */
  asFunction(): ((row: PageRow) => void) | undefined {
    return this.links.every((link) => typeof link.built === "function") ? fuse(this.links, this.observer) : undefined;
  }

  run(rows: readonly PageRow[], from = 0): void | Promise<void> {
    this.segments ??= this.divide();
    for (let index = from; index < this.segments.length; index++) {
      const waiting = this.segments[index](rows);
      if (waiting) return waiting.then(() => this.run(rows, index + 1));
    }
  }

  private divide(): Segment[] {
    const groups: Link[][] = [];
    for (const link of this.links) {
      const last = groups.at(-1);
      if (last && typeof link.built === "function" && typeof last[0].built === "function") last.push(link);
      else groups.push([link]);
    }
    return groups.map((links): Segment => {
      if (typeof links[0].built !== "function") return batchSegment(links[0], this.observer);
      const runRow = fuse(links, this.observer);
      return (rows) => {
        // One step on every row keeps the processor's predictions right, but wide rows would be indexed for each step.
        return this.observer || rows[0]?.isWide ? eachRow(rows, runRow) : runSteps(links, rows);
      };
    });
  }
}

function runSteps(links: readonly Link[], rows: readonly PageRow[], from = 0): void | Promise<void> {
  for (let index = from; index < links.length; index++) {
    const waiting = runStep(links[index], rows);
    if (waiting) return waiting.then(() => runSteps(links, rows, index + 1));
  }
}

function runStep(link: Link, rows: readonly PageRow[], from = 0): void | Promise<void> {
  const operation = link.built as RowOperation;
  const origin = rows[0]?.origin;
  for (let index = from; index < rows.length; index++) {
    const row = rows[index];
    let waiting: void | Promise<void>;
    if (row.fate === undefined) {
      if (origin.growth.isFull() && origin.growth.postpone(row, link)) continue;
      try {
        operation(row);
      } catch (error) {
        rejectFor(error, link, row);
      }
      if (row.fate !== undefined) attribute(row, link);
      waiting = isClockDue(row) ? origin.yieldIfOverdue() : undefined;
    } else waiting = row.fate.kind === "replaced" ? runStep(link, row.fate.children) : undefined;
    if (waiting) return resumeStep(waiting, link, rows, index + 1);
  }
}

/** Kept out of `runStep`, whose loop would otherwise make a scope for each row. */
function resumeStep(waiting: Promise<void>, link: Link, rows: readonly PageRow[], from: number): Promise<void> {
  return waiting.then(() => runStep(link, rows, from));
}

function fuse(links: readonly Link[], observer: Observer | undefined): (row: PageRow) => void {
  const operations = links.map((link) => (observer ? observed(link, observer) : (link.built as RowOperation)));
  const runFrom = (row: PageRow, from: number): void => {
    const { growth } = row.origin;
    if (from < links.length && row.fate === undefined && growth.isFull() && growth.postpone(row, links[from])) return;
    let index = from;
    try {
      for (; index < operations.length && row.fate === undefined; index++) operations[index](row);
    } catch (error) {
      rejectFor(error, links[index], row);
    }
    if (row.fate !== undefined && index > from) attribute(row, links[index - 1]);
    if (row.fate?.kind === "replaced" && index < operations.length)
      for (const child of row.fate.children) runFrom(child, index);
  };
  return (row) => runFrom(row, 0);
}

function observed(link: Link, observer: Observer): RowOperation {
  return (row) => {
    observer.before?.(link, row as PageRow);
    try {
      (link.built as RowOperation)(row);
    } catch (error) {
      rejectFor(error, link, row as PageRow);
    }
    attribute(row as PageRow, link);
    observer.after?.(link, row as PageRow);
  };
}

function batchSegment(link: Link, observer: Observer | undefined): Segment {
  const operation = link.built as Exclude<Operation, RowOperation>;
  return (rows) => {
    const live = liveRows(rows);
    if (live.length === 0) return undefined;
    const { growth } = live[0].origin;
    if (growth.isFull() && live.every((row) => growth.postpone(row, link))) return undefined;
    for (const row of observer ? live : []) observer?.before?.(link, row);
    return andThen(operation.batch(live), () => {
      for (const row of live) attribute(row, link);
      for (const row of observer ? live : []) observer?.after?.(link, row);
    });
  };
}

export function branchOperation(
  step: StepPlace,
  test: Test,
  then: Sequence,
  otherwise: Sequence | undefined,
  observer: Observer | undefined,
): Operation {
  const runThen = then.asFunction();
  const runOtherwise = otherwise ? otherwise.asFunction() : () => {};
  if (typeof test === "function" && runThen && runOtherwise && !observer) {
    return (row) => (test(row) ? runThen(row as PageRow) : runOtherwise(row as PageRow));
  }
  return {
    batch: (rows) =>
      andThen(testRows(test, rows, step), (answers) => {
        const taken = { then: [] as PageRow[], otherwise: [] as PageRow[] };
        for (const [index, row] of (rows as PageRow[]).entries()) {
          if (row.fate) continue;
          const side = answers[index] ? "then" : "otherwise";
          observer?.branched?.(step, row, side);
          taken[side].push(row);
        }
        return andThen(then.run(taken.then), () => otherwise?.run(taken.otherwise));
      }),
  };
}

/** A test's answers for a batch, whichever form it has. A row that it throws on is rejected. */
export function testRows(test: Test, rows: readonly Row[], step: StepPlace): boolean[] | Promise<boolean[]> {
  if (typeof test !== "function") return test.batch(rows);
  const answers: boolean[] = [];
  const testing = eachRow(rows as readonly PageRow[], (row) => {
    try {
      answers.push(test(row));
    } catch (error) {
      rejectFor(error, step, row);
      answers.push(false);
    }
  });
  return andThen(testing, () => answers);
}

/** Stands in for a condition whose build is pending. */
export function testWhenReady(condition: StepPlace & { readonly built: unknown }): Test {
  return { batch: (rows) => testRows(condition.built as Test, rows, condition) };
}

/** Carries on at once where there is nothing to wait for. */
export function andThen<In, Out>(value: In | Promise<In>, next: (value: In) => Out | Promise<Out>): Out | Promise<Out> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** The rows in order, with children in the place of a row that was replaced. */
export function leafRows(rows: readonly PageRow[]): readonly PageRow[] {
  if (!rows.some((row) => row.fate?.kind === "replaced")) return rows;
  return rows.flatMap((row) => (row.fate?.kind === "replaced" ? leafRows(row.fate.children) : row));
}

export function isLive(row: Row): boolean {
  return (row as PageRow).fate === undefined;
}

function liveRows(rows: readonly PageRow[]): readonly PageRow[] {
  return rows.some((row) => row.fate) ? leafRows(rows).filter((row) => !row.fate) : rows;
}

export function rejectFor(error: unknown, by: StepPlace, row: PageRow): void {
  if (error instanceof EventmillError) throw error;
  if (attribute(row, by)) return;
  const { code } = (error ?? {}) as { code?: unknown };
  row.fate = { kind: "rejected", by, code: typeof code === "string" ? code : "step_failed", message: messageOf(error) };
}
