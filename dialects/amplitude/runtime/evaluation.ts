import { jsonText } from "../../../src/lib/values/json-text.ts";
import { preview } from "../../../src/lib/values/text.ts";
import type { Value } from "../../../src/lib/values/value.ts";
import type { Row } from "../../../src/row/row.ts";
import type { ParamPath } from "../../../src/step/builder.ts";
import type { Call } from "./parse.ts";

/** `undefined` is Amplitude's "no value". */
export type Result = Value | undefined;

/** `within` is the value that an enclosing `path` has reached; without one, names are the record's. */
export type Evaluate = (row: Row, within: Result) => Result;

/** Builds one use of an operator. It throws a `ParamError` for a bad pattern. */
export type Operator = (sources: Evaluate[], site: CallSite) => Evaluate;

export type Warn = (row: Row, code: string, message: () => string) => void;

/** An operator met a value that it cannot use. Not an `Error`: `any` catches these often, and stack traces are slow. */
export class OperatorFailure {
  constructor(readonly describe: () => string) {}
}

/** One use of an operator, for its literal arguments and its messages. */
export class CallSite {
  readonly texts: readonly string[];
  readonly path: ParamPath;
  private readonly label: string;

  constructor(
    call: Call,
    label: string,
    private readonly onWarning: Warn,
  ) {
    this.texts = call.texts;
    this.path = call.path;
    this.label = `${label}: "${call.spelling}"`;
  }

  fail(problem: () => string): never {
    throw new OperatorFailure(() => `${this.label} ${problem()}`);
  }

  needs(wanted: string, found: Value): never {
    this.fail(() => `needs ${wanted}, but found ${preview(found)}`);
  }

  warn(row: Row, code: string, problem: () => string): undefined {
    this.onWarning(row, code, () => `${this.label} ${problem()}`);
  }
}

/** Evaluates `source`, and returns a failure instead of throwing it. */
export function attempt(source: Evaluate, row: Row, within: Result): Result | OperatorFailure {
  try {
    return source(row, within);
  } catch (error) {
    if (error instanceof OperatorFailure) return error;
    throw error;
  }
}

export const isAbsent = (value: Result): value is null | undefined => value === undefined || value === null;

/** A CSV cell cannot be null, so empty text counts as null wherever text would be parsed. */
export const isBlank = (value: Result): value is null | undefined | "" => isAbsent(value) || value === "";

/** Amplitude's text of a value is its JSON: `true`, where ours is `True`. */
export const asText = (value: Value): string => (typeof value === "string" ? value : jsonText(value));
