import { type Operation, ParamError, type StepBuilder } from "../config/builder.ts";
import { DEFAULT_LIMITS } from "../limits.ts";
import type { Row } from "../row/row.ts";
import type { Reach } from "./cost.ts";
import { RegexLimitError, RegexSyntaxError } from "./errors.ts";
import { timed, timedEach } from "./guard.ts";
import { compilePythonRegex } from "./python.ts";
import type { Regex } from "./regex.ts";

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
  /** `undefined` passes the row over. */
  read(row: Row): Input | undefined;
  /** Pure: it may be run twice. */
  compute(input: Input): Result;
  finish(row: Row, result: Result, input: Input): Answer;
}

/** A step that rejects a record on which the regex takes over `limits.regexMs`. */
export function regexOperation<Input extends Texts, Result>(
  step: StepBuilder,
  job: RegexJob<Input, Result, void>,
): Operation {
  const work = withinLimit(step, job);
  return typeof work === "function" ? work : { batch: (rows) => void work.batch(rows) };
}

/** As `regexOperation`, with an answer for each row: false for one that was passed over or rejected. */
export function withinLimit<Input extends Texts, Result, Answer>(
  step: StepBuilder,
  { regex, reach, arrays, read, compute, finish }: RegexJob<Input, Result, Answer>,
): ((row: Row) => Answer | false) | { batch(rows: readonly Row[]): (Answer | false)[] } {
  const isSafe = (row: Row, input: Input) => cannotBeSlow(regex, input, row.origin.limits.regexMs, reach);
  if (!arrays && regex.safeLength(DEFAULT_LIMITS.regexMs, reach) >= BATCH_BELOW) {
    return (row) => {
      const input = read(row);
      if (input === undefined) return false;
      return finish(row, isSafe(row, input) ? compute(input) : timed(input, compute, row.origin.limits.regexMs), input);
    };
  }
  return {
    batch(rows) {
      const inputs = rows.map(read);
      const attempt = (input: Input | undefined) => (input === undefined ? undefined : compute(input));
      const results = inputs.every((input, at) => input === undefined || isSafe(rows[at], input))
        ? inputs.map(attempt)
        : timedEach(inputs, attempt, rows[0].origin.limits.regexMs);
      return rows.map((row, at) => {
        const input = inputs[at];
        const result = results[at];
        if (!(result instanceof Error)) return input !== undefined && finish(row, result as Result, input);
        step.reject(row, result instanceof RegexLimitError ? result.code : "regex_failed", result.message);
        return false;
      });
    },
  };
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
