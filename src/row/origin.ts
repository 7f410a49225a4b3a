import type { Limits } from "../lib/limits.ts";
import type { BatchRoom } from "./batch-room.ts";
import type { EventContext } from "./event-context.ts";
import type { StepRef } from "./fate.ts";

/** A warning's text, or a function that makes it: most warnings are only counted. */
export type WarningText = string | (() => string);

/** What the rows of one source share. Steps are built once for many runs, so this is how they reach the current one. */
export interface Origin {
  readonly name: string | undefined;
  /** The `fileDate` option, or else the source's own date. */
  readonly date: string | Date | undefined;
  /** Set if all its rows have this one. Steps read `row.context`. */
  readonly context: EventContext | undefined;
  readonly limits: Readonly<Limits>;
  /** Aborted when the run ends, for whatever reason. */
  readonly signal: AbortSignal;
  readonly room: BatchRoom;
  /** `at` is the row, where there is one. */
  warn(step: StepRef, code: string, message: WarningText, at: { readonly line?: number }): void;
  /**
   * One warning of some findings, by their subjects. A step reports each subject once to an origin; where threads share
   * a source, only its first report counts.
   */
  warnOnce(step: StepRef, code: string, findings: ReadonlyMap<string, string>, at: { readonly line?: number }): void;
  /** Lets the event loop turn if it has been held for long, and then fails if the run has ended meanwhile. */
  yieldIfOverdue(): Promise<void> | undefined;
  /** Sets `date` for this source, unless the `fileDate` option was given. */
  offerDate(date: Date): void;
}
