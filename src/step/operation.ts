// What steps and conditions do to rows. Failure handling lives here, so that no step holds any.
import { EventmillError, messageOf } from "../lib/errors.ts";
import { andThen, type MaybePromise } from "../lib/maybe-promise.ts";
import { attribute, type StepRef } from "../row/fate.ts";
import { eachRow } from "../row/pacing.ts";
import type { Row } from "../row/row.ts";

/**
 * What an event step does. Prefer the function: it runs in a plain loop.
 * An `Error` thrown from it rejects the record, with the error's `code` if it has one; an `EventmillError` ends the run.
 * `batch` is for work that must await or share a timeout. It gets live rows only, rejects them through the step's
 * handle, and ends the run if it throws.
 */
export type Operation<R extends Row = Row> = ((row: R) => void) | { batch: (rows: readonly R[]) => MaybePromise<void> };

/** What a condition does. The answer for a row that `batch` rejected is ignored. */
export type Test = ((row: Row) => boolean) | { batch(rows: readonly Row[]): MaybePromise<boolean[]> };

/** Does a step's work on one row. If that throws, the row is rejected and there is no result. */
export function attempt<R extends Row, Result>(work: (row: R) => Result, row: R, step: StepRef): Result | undefined {
  try {
    return work(row);
  } catch (error) {
    rejectFor(error, step, row);
    return undefined;
  }
}

export function rejectFor(error: unknown, by: StepRef, row: Row): void {
  if (error instanceof EventmillError) throw error;
  // A row that has rejected itself as too heavy gives the step nothing to work on, which may be why that failed.
  if (attribute(row, by)) return;
  const { code } = (error ?? {}) as { code?: unknown };
  row.fate = { kind: "rejected", by, code: typeof code === "string" ? code : "step_failed", message: messageOf(error) };
}

/** A test's answers for a batch, whichever form it has. A row that it throws on is rejected. */
export function testRows(test: Test, rows: readonly Row[], step: StepRef): MaybePromise<boolean[]> {
  if (typeof test !== "function") return test.batch(rows);
  const answers: boolean[] = [];
  const testing = eachRow(rows, (row) => answers.push(attempt(test, row, step) ?? false));
  return andThen(testing, () => answers);
}
