// The loops that run steps on rows.

import { andThen, type MaybePromise } from "../../lib/maybe-promise.ts";
import { attribute, type StepRef } from "../../row/fate.ts";
import { eachRow, isClockDue } from "../../row/pacing.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { KernelStep } from "../../step/kernel/form.ts";
import { attempt } from "../../step/operation.ts";
import type { Observer } from "../observer.ts";
import { liveRows } from "./leaves.ts";

type Rows = readonly PageRow[];
type RunRows = (rows: Rows) => MaybePromise<void>;

interface Bound extends StepRef {
  /** The lists of steps that it runs itself. */
  readonly branches?: readonly (readonly BoundStep[])[];
  readonly explodes?: boolean;
  readonly inKernel: KernelStep | undefined;
}

export interface RowStep extends Bound {
  readonly takes: "row";
  readonly run: (row: PageRow) => void;
}

interface BatchStep extends Bound {
  readonly takes: "batch";
  readonly run: RunRows;
}

/** A step as something to do to rows, whatever its kind. */
export type BoundStep = RowStep | BatchStep;

/** A list of steps. Those that work row by row run in plain loops, which wait only to let the event loop turn. */
export class Sequence {
  private readonly segments: RunRows[] = [];

  constructor(steps: readonly BoundStep[], observer: Observer | undefined) {
    let rowSteps: RowStep[] = [];
    const endSegment = (): void => {
      if (rowSteps.length > 0) this.segments.push(rowSegment(rowSteps, observer));
      rowSteps = [];
    };
    for (const step of steps) {
      if (step.takes === "row") rowSteps.push(step);
      else {
        endSegment();
        this.segments.push(batchSegment(step, observer));
      }
      if (step.explodes) endSegment();
    }
    endSegment();
  }

  run(rows: Rows): MaybePromise<void> {
    return inTurn(this.segments, rows, 0);
  }
}

function inTurn(segments: readonly RunRows[], rows: Rows, from: number): MaybePromise<void> {
  for (let index = from; index < segments.length; index++) {
    const waiting = segments[index](rows);
    if (waiting) return waiting.then(() => inTurn(segments, rows, index + 1));
  }
}

function rowSegment(steps: readonly RowStep[], observer: Observer | undefined): RunRows {
  const runRow = fuse(steps, observer);
  const stepByStep = steps.map((step) => (rows: Rows) => runStep(step, rows, 0));
  // One step on every row keeps the processor's predictions right, but wide rows would be indexed again for each step.
  return (rows) => (observer || rows[0]?.isWide ? eachRow(liveRows(rows), runRow) : inTurn(stepByStep, rows, 0));
}

function runStep(step: RowStep, rows: Rows, from: number): MaybePromise<void> {
  const origin = rows[0]?.origin;
  for (let index = from; index < rows.length; index++) {
    const row = rows[index];
    let waiting: MaybePromise<void>;
    if (row.fate === undefined) {
      if (origin.room.isFull() && origin.room.postpone(row, step)) continue;
      apply(step, row);
      waiting = isClockDue(row) ? origin.yieldIfOverdue() : undefined;
    } else waiting = row.fate.kind === "exploded" ? runStep(step, row.fate.children, 0) : undefined;
    if (waiting) return resumeStep(waiting, step, rows, index + 1);
  }
}

/** Kept out of `runStep`, whose loop would otherwise make a scope for each row. */
function resumeStep(waiting: Promise<void>, step: RowStep, rows: Rows, from: number): Promise<void> {
  return waiting.then(() => runStep(step, rows, from));
}

/** The steps as one function, which takes a live row through them all. Only the last of them may explode it. */
export function fuse(steps: readonly RowStep[], observer?: Observer): (row: PageRow) => void {
  return (row) => {
    const { room } = row.origin;
    if (steps.length > 0 && room.isFull() && room.postpone(row, steps[0])) return;
    for (let index = 0; index < steps.length && row.fate === undefined; index++) {
      observer?.before?.(steps[index], row);
      apply(steps[index], row);
      observer?.after?.(steps[index], row);
    }
  };
}

function apply(step: RowStep, row: PageRow): void {
  attempt(step.run, row, step);
  if (row.fate !== undefined) attribute(row, step);
}

function batchSegment(step: BatchStep, observer: Observer | undefined): RunRows {
  return (rows) => {
    const live = liveRows(rows);
    if (live.length === 0) return undefined;
    const { room } = live[0].origin;
    if (room.isFull() && live.every((row) => room.postpone(row, step))) return undefined;
    if (observer) for (const row of live) observer.before?.(step, row);
    return andThen(step.run(live), () => {
      for (const row of live) attribute(row, step);
      if (observer) for (const row of live) observer.after?.(step, row);
    });
  };
}
