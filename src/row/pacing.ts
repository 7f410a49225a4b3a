// Work on a batch lets the event loop turn between two records, once it has held it for long.
import { mapOneStretch, stretch } from "../lib/time-limit.ts";
import type { Row } from "./row.ts";

/** Reading the clock costs as much as a quick step, so it is read after this many. */
const STEPS_BETWEEN_LOOKS = 32;
let steps = 0;

/** Whether to look at the clock after a step on `row`: now and then, and after any work that may have been slow. */
export function isClockDue(row: Row): boolean {
  if (++steps < STEPS_BETWEEN_LOOKS && !stretch.mayBeLong && !row.isLarge) return false;
  steps = 0;
  stretch.mayBeLong = false;
  return true;
}

export function eachRow<R extends Row>(rows: readonly R[], visit: (row: R) => void, from = 0): void | Promise<void> {
  let index = from;
  while (index < rows.length) {
    const row = rows[index++];
    visit(row);
    const waiting = isClockDue(row) && row.origin.yieldIfOverdue();
    if (waiting) return waiting.then(() => eachRow(rows, visit, index));
  }
}

export interface RowsWork<Item, Result> {
  /** One for each row. */
  readonly items: readonly Item[];
  /** Pure: see `mapWithinLimit`. */
  compute(item: Item): Result;
  /** Unset where no item can take that long. */
  readonly limitMs: number | undefined;
  /** For results that the rows will be given. Once the batch has no room for more, the other rows are postponed. */
  weigh?(result: Result): number;
}

/** A result or an error for each row, in order, but for those at the end that were postponed. */
export function mapRows<Item, Result>(
  rows: readonly Row[],
  { items, compute, limitMs, weigh }: RowsWork<Item, Result>,
): (Result | Error)[] | Promise<(Result | Error)[]> {
  const results: (Result | Error)[] = [];
  if (rows.length === 0) return results;
  const { origin } = rows[0];
  let weight = 0;
  const isFull = (): boolean => weigh !== undefined && origin.room.isFull(weight);
  const isLast = (result: Result): boolean => {
    if (weigh) weight += weigh(result);
    return isFull();
  };
  const proceed = (): (Result | Error)[] | Promise<(Result | Error)[]> => {
    while (results.length < items.length) {
      mapOneStretch(items, compute, limitMs, results, isLast);
      if (isFull()) {
        for (const row of rows.slice(results.length)) origin.room.postpone(row);
        break;
      }
      const waiting = origin.yieldIfOverdue();
      if (waiting) return waiting.then(proceed);
    }
    return results;
  };
  return proceed();
}
