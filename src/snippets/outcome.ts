import type { Limits } from "../lib/limits.ts";
import type { ValueObject } from "../lib/values/value.ts";
import type { Row } from "../row/row.ts";

export interface Failure {
  code: string;
  message: string;
  /** In the snippet, from 1. */
  line?: number | null;
}

export interface Edits {
  /** May hold values that turn out to equal the row's own. */
  changed: ValueObject;
  removed: readonly string[];
}

/** What code made of one event: an expression's truth, the edits of statements, or null to filter it. */
export type SnippetResult = boolean | Edits | null | Failure;

/**
 * Compiled code, in either language. It changes no row. Rows at the end of the batch that were postponed get no
 * outcome.
 */
export type Snippet = (rows: readonly Row[]) => SnippetResult[] | Promise<SnippetResult[]>;

/**
 * The result of compiling code: a snippet, or why there is none. `module` indexes the import that is at fault.
 * Code that `isSelfContained` gives the same on any thread.
 */
export type Compiled =
  | { readonly snippet: Snippet; readonly isOnlyFunction: boolean; readonly isSelfContained: boolean }
  | { readonly problem: Failure & { readonly module?: number } };

export function isFailure(outcome: SnippetResult): outcome is Failure {
  return typeof outcome === "object" && outcome !== null && "code" in outcome;
}

export function timeoutFailure({ snippetMs }: Readonly<Limits>): Failure {
  const advice = "look for an endless loop, or raise limits.snippetMs";
  return { code: "snippet_timeout", message: `the code ran for more than ${snippetMs} ms on this record; ${advice}` };
}

/** The failure's message, with the snippet's own line. */
export function explain({ message, line }: Failure, code: string): string {
  if (!line) return message;
  const lines = code.trimEnd().split(/\r\n|\r|\n/);
  // An unfinished statement is reported past the end.
  const shown = Math.min(line, lines.length);
  const text = lines[shown - 1].trim();
  return `${message} (line ${shown} of the code: ${text.length > 120 ? `${text.slice(0, 120)}…` : text})`;
}
