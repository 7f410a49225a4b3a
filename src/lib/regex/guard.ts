import { isRangeError } from "../realm.ts";
import { mapWithinLimit, TimeLimitError } from "../time-limit.ts";
import { RegexLimitError } from "./errors.ts";
import type { Regex } from "./regex.ts";

/**
 * Does pure `work` with a regex on `text`: directly where that cannot be slow, otherwise under a timeout.
 * Throws a `RegexLimitError` past the limit.
 */
export function guarded<Result>(regex: Regex, text: string, limitMs: number, work: () => Result): Result {
  return text.length <= regex.safeLength(limitMs, "anywhere") ? work() : timed(text, work, limitMs);
}

/** One call under a timeout. */
export function timed<Input, Result>(input: Input, work: (input: Input) => Result, limitMs: number): Result {
  const [result] = mapWithinLimit([input], work, limitMs);
  if (result instanceof Error) throw explained(result);
  return result;
}

/** Turns a timeout or a stack overflow into a `RegexLimitError` with advice. */
export function explained(error: Error): Error {
  if (error instanceof TimeLimitError) {
    return new RegexLimitError(
      "regex_timeout",
      `the regex ran for over ${error.limitMs} ms on this record; rewrite repeats that can match the same text ` +
        "in many ways, such as (a+)+, or raise limits.regexMs",
    );
  }
  if (!isRangeError(error)) return error;
  return new RegexLimitError(
    "regex_overflow",
    `the regex ran out of memory on this record (${error.message}); the text is too long for this pattern`,
  );
}
