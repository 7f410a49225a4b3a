import { DEFAULT_LIMITS, type Limits } from "../lib/limits.ts";
import { andThen, type MaybePromise } from "../lib/maybe-promise.ts";
import type { Reach } from "../lib/regex/cost.ts";
import { RegexSyntaxError } from "../lib/regex/errors.ts";
import { explained, timed } from "../lib/regex/guard.ts";
import { compilePythonRegex } from "../lib/regex/python.ts";
import type { Regex } from "../lib/regex/regex.ts";
import type { Value } from "../lib/values/value.ts";
import { TooLargeError, weightOf } from "../lib/values/weight.ts";
import { mapRows } from "../row/pacing.ts";
import type { Row } from "../row/row.ts";
import { ParamError } from "./builder.ts";
import type { StepHandle } from "./handle.ts";
import { type KernelStep, withKernel } from "./kernel/form.ts";
import type { Operation } from "./operation.ts";

/** Where text shorter than this could be slow, timeouts would be frequent, so a batch of rows shares one. */
const BATCH_BELOW = 1000;

/** The items of an array share the limit. A longer array always gets a timeout. */
const MOST_ITEMS = 100;

type Texts = string | readonly unknown[];

/** What a step or condition does with a regex, in three parts, since only the middle one may be stopped. */
export interface RegexJob<Input extends Texts, Result, Answer> {
  regex: Regex;
  reach: Reach;
  /** Set when the inputs are arrays, which often need a timeout. */
  arrays?: true;
  /** Set when the results are values that may be far larger than the inputs. */
  grows?: true;
  /** `undefined` passes the row over. */
  read(row: Row): Input | undefined;
  /** Pure: it may be run twice. */
  compute(input: Input, limits: Readonly<Limits>): Result;
  finish(row: Row, result: Result, input: Input): Answer;
}

/** A step that rejects a record on which the regex takes over `limits.regexMs`. */
export function regexOperation<Input extends Texts, Result>(
  handle: StepHandle,
  job: RegexJob<Input, Result, void> & { inKernel?: KernelStep },
): Operation {
  const work = withinLimit(handle, job);
  const operation: Operation =
    typeof work === "function" ? work : { batch: (rows) => andThen(work.batch(rows), () => {}) };
  return withKernel(job.inKernel, operation);
}

/** As `regexOperation`, with an answer for each row: false for one that was passed over or rejected. */
export function withinLimit<Input extends Texts, Result, Answer>(
  handle: StepHandle,
  { regex, reach, arrays, grows, read, compute, finish }: RegexJob<Input, Result, Answer>,
): ((row: Row) => Answer | false) | { batch(rows: readonly Row[]): MaybePromise<(Answer | false)[]> } {
  const isSafe = (row: Row, input: Input) => cannotBeSlow(regex, input, row.origin.limits.regexMs, reach);
  if (!arrays && regex.safeLength(DEFAULT_LIMITS.regexMs, reach) >= BATCH_BELOW) {
    return (row) => {
      const input = read(row);
      if (input === undefined) return false;
      const { limits } = row.origin;
      if (isSafe(row, input)) return finish(row, compute(input, limits), input);
      return finish(
        row,
        timed(input, (texts) => compute(texts, limits), limits.regexMs),
        input,
      );
    };
  }
  return {
    batch(rows) {
      const inputs = rows.map((row) => orRejected(handle, row, () => read(row)));
      const areSafe = inputs.every((input, at) => input === undefined || isSafe(rows[at], input));
      const results = mapRows(rows, {
        items: inputs,
        compute: (input) => (input === undefined ? undefined : compute(input, rows[0].origin.limits)),
        limitMs: areSafe ? undefined : rows[0].origin.limits.regexMs,
        weigh: grows && ((result) => weightOf((result ?? null) as Value, Infinity)),
      });
      const answer = (result: Result | Error | undefined, at: number): Answer | false => {
        const input = inputs[at];
        if (!(result instanceof Error)) {
          if (input === undefined) return false;
          return orRejected(handle, rows[at], () => finish(rows[at], result as Result, input)) ?? false;
        }
        const { code = "regex_failed", message } = explained(result) as NodeJS.ErrnoException;
        handle.reject(rows[at], code, message);
        return false;
      };
      return andThen(results, (all) => all.map(answer));
    },
  };
}

/** What a batch throws ends the run, but a row that grows too large must cost only itself. */
function orRejected<Result>(handle: StepHandle, row: Row, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof TooLargeError)) throw error;
    handle.reject(row, error.code, error.message);
    return undefined;
  }
}

/** The Python pattern in a parameter. */
export function regexParam(name: string, pattern: string): Regex {
  return inParam(name, () => compilePythonRegex(pattern));
}

/** Reports a syntax error as a fault of the named parameter. */
export function inParam<Result>(name: string, parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof RegexSyntaxError)) throw error;
    throw new ParamError([name], `in "${name}": ${error.message}`, "bad_regex");
  }
}

function cannotBeSlow(regex: Regex, input: Texts, limitMs: number, reach: Reach): boolean {
  if (typeof input === "string") return input.length <= regex.safeLength(limitMs, reach);
  if (input.length > MOST_ITEMS) return false;
  const safeLength = regex.safeLength(limitMs / MOST_ITEMS, reach);
  return input.every((item) => typeof item !== "string" || item.length <= safeLength);
}
