import type { MaybePromise } from "../lib/maybe-promise.ts";
import type { ColumnRef } from "../lib/values/path.ts";
import type { ValueObject } from "../lib/values/value.ts";
import type { Column, ColumnSet } from "../row/names.ts";
import type { StepEffects } from "./effects.ts";
import type { StepHandle } from "./handle.ts";
import type { Branching } from "./kinds.ts";
import type { Test } from "./operation.ts";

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

/** A file that a step may read. */
export interface StepFile {
  /** As the config gives it. Messages show this, since a granted file's path is not for a config's author. */
  readonly name: string;
  readonly path: string;
  /** It changes when the file does. Unset for anything but a regular file. */
  readonly version: string | undefined;
}

/** What a step or condition may declare and ask for while it is built. */
export interface StepBuilder {
  /** For the time when it runs. */
  readonly handle: StepHandle;
  /** False under `allowCode: false`, for a step that then works another way. One that cannot calls `needsTrust`. */
  readonly isTrusted: boolean;
  /** The `python` option. */
  readonly python: string | undefined;
  /** What each step of the config declares, nested ones included, in order. It is complete once rows arrive. */
  readonly allSteps: readonly StepEffects[];

  // What a step declares here feeds `check`, the missing-column warning and CSV header matching.
  // A path with a wildcard is a config error, except in `updates`, `omits` and `keepsOnly`.

  /** `advice` is a sentence for the warning, if no event has the column and no other name is close. */
  reads(column: ColumnRef, advice?: string): Column;
  writes(column: ColumnRef): Column;
  /** The step reads the column and changes it in place, with `row.update`. */
  updates(column: ColumnRef): Column;
  /** The column gets ISO 8601 times or dates, so a format with types may store it as such. */
  writesTime(column: ColumnRef): void;
  /** The step copies a value as it is. */
  copies(column: ColumnRef, newName: ColumnRef): void;
  /** `newName` is where the value goes, if it only moves. */
  removes(column: ColumnRef, newName?: ColumnRef): Column;
  omits(columns: readonly ColumnRef[]): ColumnSet;
  /** Every other column is dropped. */
  keepsOnly(columns: readonly ColumnRef[]): ColumnSet;
  /** The step's events have these columns, and no others. */
  makesOnly(names: readonly string[]): void;
  /** The step makes columns whose names depend on the data; all of them start with `prefix`. */
  writesUnknown(prefix?: string): void;
  /** The step turns the members of objects into columns with dotted names. */
  flattens(): void;
  /** The step makes the dedupe key: from the columns that it reads, or from the key so far and an item's index. */
  setsKey(how: NonNullable<StepEffects["setsKey"]>): void;
  /** The step reads this key of `row.context`. Without one, it may read any. */
  readsContext(key?: string): void;
  /** Turns dedupe off for the config. */
  keepsDuplicates(): void;
  /** The step carries something from one event to the next, so a run with it uses one thread. */
  needsOneThread(): void;
  /** Reports a config error and goes on building, so that every problem is listed. */
  problem(path: ParamPath, message: string, code?: string): void;
  /** Has `check` warn of a parameter that works, but is unlikely to be what was meant. */
  caution(path: ParamPath, message: string, code: string): void;
  /** Declares that the step runs code or reads a file; under `allowCode: false` this throws. `reason` follows "it". */
  needsTrust(reason: string): void;
  /** The file of this name in the `files` option, or else at this path, which throws under `allowCode: false`. */
  file(name: string): StepFile;
  /** The key that a parameter names in the `secrets` option. If there is none, this throws. No message may quote it. */
  secret(parameter: string): Uint8Array;
  /** Builds a nested condition. */
  condition(path: ParamPath): Test;
  /** Builds the two nested lists of steps between which `test` chooses. */
  branch(test: Test, then: ParamPath, otherwise: ParamPath | undefined): MaybePromise<Branching>;
  /** Runs a config of built-in steps over a file, and returns its events without tokens. Any reject fails it. */
  readFile(file: StepFile, config: readonly unknown[]): Promise<ValueObject[]>;
  /** One resource for all of a compiled config's steps and runs, closed with it. */
  shared<Resource extends { close(): void | Promise<void> }>(key: symbol, create: () => Resource): Resource;
}
