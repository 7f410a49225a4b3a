import type { Value, ValueObject } from "../lib/values/value.ts";
import type { Column } from "../row/names.ts";
import type { Row } from "../row/row.ts";
import type { StepEffects } from "./effects.ts";

/**
 * What an event step does. Prefer the function: it runs in a plain loop.
 * An `Error` thrown from it rejects the record, with the error's `code` if it has one; an `EventmillError` ends the run.
 * `batch` is for work that must await or share a timeout. It gets live rows only, rejects with `step.reject`,
 * and ends the run if it throws.
 */
export type Operation = ((row: Row) => void) | { batch(rows: readonly Row[]): void | Promise<void> };

/** What a condition does. The answer for a row that `batch` rejected is ignored. */
export type Test = ((row: Row) => boolean) | { batch(rows: readonly Row[]): boolean[] | Promise<boolean[]> };

/** A path below a step's parameters: `["read_formats", 2]`. */
export type ParamPath = readonly (string | number)[];

/** Thrown while building, it becomes a diagnostic that points at the parameter. */
export class ParamError extends Error {
  constructor(
    readonly path: ParamPath,
    message: string,
    readonly code = "bad_parameter",
  ) {
    super(message);
  }
}

/** The engine as one step or condition sees it. */
export interface StepBuilder {
  readonly name: string;
  readonly position: string;
  /** The `python` option. */
  readonly python: string | undefined;
  /** What each step of the config declares, nested ones included, in order. It is complete once rows arrive. */
  readonly allSteps: readonly StepEffects[];

  // While building. What a step declares here feeds `check`, the missing-column warning and CSV header matching.

  reads(name: string): Column;
  writes(name: string): Column;
  /** `newName` is where the value goes, if it only moves. */
  removes(name: string, newName?: string): Column;
  /** Every other column is dropped. */
  keepsOnly(names: readonly string[]): Column[];
  /** The step makes columns whose names depend on the data; all of them start with `prefix`. */
  writesUnknown(prefix?: string): void;
  /** The step turns the members of objects into columns with dotted names. */
  flattens(): void;
  /** Turns dedupe off for the config. */
  keepsDuplicates(): void;
  /** Reports a config error and goes on building, so that every problem is listed. */
  problem(path: ParamPath, message: string, code?: string): void;
  /** Has `check` warn of a parameter that works, but is unlikely to be what was meant. */
  caution(path: ParamPath, message: string, code: string): void;
  /** Declares that the step runs code or reads a file; under `allowCode: false` this throws. `reason` follows "it". */
  needsTrust(reason: string): void;
  /** Builds a nested list of steps. */
  steps(path: ParamPath): Branch;
  /** Builds a nested condition. */
  condition(path: ParamPath): Test;
  /** Runs one of two nested lists on each row. */
  branch(test: Test, then: Branch, otherwise: Branch | undefined): Operation;
  /** Runs a config of built-in steps over a file, and returns its events without tokens. Any reject fails it. */
  readFile(path: string, config: readonly unknown[]): Promise<ValueObject[]>;
  /** One resource for all of a compiled config's steps and runs, closed with it. */
  shared<Resource extends { close(): void | Promise<void> }>(key: symbol, create: () => Resource): Resource;

  // While running.

  /** Counts a warning. Pass a function when the message costs something to make: most are never shown. */
  warn(row: Row, code: string, message: string | (() => string)): void;
  reject(row: Row, code: string, message: string): void;
  /** Counts the event as filtered. */
  drop(row: Row): void;
  /** Sends on, in the row's place, a copy for each item, with that item in `column` and a token of its own. */
  replace(row: Row, column: Column, items: readonly Value[]): void;
}

/** A built list of steps, opaque to the step that holds it. */
export interface Branch {
  readonly length: number;
}
