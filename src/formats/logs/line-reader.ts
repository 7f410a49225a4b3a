import type { Limits } from "../../lib/limits.ts";
import type { Instant } from "../../lib/time/instant.ts";
import type { Value } from "../../lib/values/value.ts";

/** A record's columns. One whose value is `undefined` is left out. */
export interface Fields {
  readonly names: readonly string[];
  readonly values: readonly (Value | undefined)[];
}

/** What a reader may ask of the record's source. */
export interface LineContext {
  readonly limits: Readonly<Limits>;
  warn(code: string, message: () => string): void;
  fileDate(): Instant;
}

/** A string says why the record does not fit. A record that is past a limit throws an error with a reject's code. */
export type LineReader = (text: string, context: LineContext) => Fields | string;

/** Says why a user's pattern gives no reader. */
export class PatternError extends Error {}

/** The column for text that follows the last known field. */
export const EXTRA = "extra";
