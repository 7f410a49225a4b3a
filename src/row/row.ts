import type { Key } from "../kernel/hashes.ts";
import type { Path } from "../lib/values/path.ts";
import type { Value, ValueObject } from "../lib/values/value.ts";
import type { EventContext } from "./event-context.ts";
import type { Fate, Items, StepRef } from "./fate.ts";
import type { NameFilter } from "./name-filter.ts";
import type { Column, ColumnSet } from "./names.ts";
import type { Origin } from "./origin.ts";

/** Whether a key at some depth of a path is of interest. One that is not may still be given. */
export type KeyTest = (depth: number, key: string) => boolean;

/**
 * An event as built-in steps see it. Values stay in the input's bytes until a step asks for one,
 * so a step should touch only the columns that it needs.
 * Any column may be a path. One with a wildcard is only for `update`, `updateTexts`, `delete`, `omit` and `retain`.
 * A row that gets too heavy rejects itself. It throws nothing: from then on it drops what it is given.
 */
export interface Row {
  readonly origin: Origin;
  readonly line: number;
  readonly context: EventContext;
  /** Unset while the row is live. Steps set it through their handle. */
  fate: Fate<Row> | undefined;
  /** Whether a step may take long on it, going by its size. */
  readonly isLarge: boolean;
  /** `undefined` when the column is missing. */
  get(column: Column): Value | undefined;
  /** `get` for a look that must not cost the event: a value that is megabytes of input is `undefined`. */
  peek(column: Column): Value | undefined;
  /** A quicker look at an array or object with floats in it, as bare numbers. `undefined` means: use `get`. */
  peekPlain(column: Column): unknown;
  /** The value as compact JSON, spelled as the output would have it. */
  getJson(column: Column): string | undefined;
  /** `set` for compact JSON, which stays unparsed. Returns whether it was written. */
  setJson(column: Column, json: string): boolean;
  has(column: Column): boolean;
  /** Setting the token also sets the dedupe key, to what `value`'s text would give. A path that is blocked warns. */
  set(column: Column, value: Value): void;
  /** Replaces the column's value, or each one under a wildcard, in order. An `undefined` result leaves it. */
  update(column: Column, change: (value: Value) => Value | undefined): void;
  /** As `update`, for each text at any depth, under a repeated key too. All else keeps its spelling and order. */
  updateTexts(column: Column, change: (text: string) => string): void;
  /** Call it before making many columns, with names of about `nameLength`. Without room, it rejects the row. */
  makeRoom(columns: number, nameLength: number): boolean;
  delete(column: Column): void;
  /** Deletes them all at once, so that one index does not shift another. */
  omit(columns: ColumnSet): void;
  /** Does nothing when `from` is missing. Returns false, and leaves `from`, if the path `to` is blocked. */
  move(from: Column, to: Column): boolean;
  /** Does nothing when `from` is missing. */
  copy(from: Column, to: Column): void;
  /** Drops every column but these and the token. */
  retain(columns: ColumnSet): void;
  /** Renames every column but the token. If two get the same name, the later wins and `onCollision` is called. */
  renameAll(rename: (name: string) => string, onCollision: (name: string) => void): void;
  /**
   * Turns the members of object columns (all, without `columns`) into `parent.member` columns, `depth` levels down.
   * The members of an object at a path become top-level columns too.
   */
  flatten(columns: readonly Column[] | undefined, depth: number, onCollision: (name: string) => void): void;
  /**
   * Replaces an object by a column for each member, but for one that would be the token. Returns false if there is no
   * object.
   */
  hoist(column: Column, prefix: string, onToken: () => void): boolean;
  /** The names in order, the token's among them. */
  columns(): string[];
  /** Where an object lacks a path's next key: the path with each of that object's keys in its place. */
  neighboursOf(column: Column, isWanted?: KeyTest): Path[];
  /** A quick test: false if no column's name passes the filter. */
  mayHaveColumns(filter: NameFilter): boolean;
  columnsPassing(filter: NameFilter): readonly string[];
  /** Every column, the token as a `bigint`. */
  toValues(): ValueObject;
  /** The event as compact JSON, token included, with untouched numbers as they were spelled. */
  toJson(): string;
  /** Replaces every column. The token stays unless `values` holds a different one. */
  replaceAll(values: ValueObject): void;
  /**
   * The items of an array, if the column holds one. With `verbatim` their JSON is kept as it is. Otherwise only their
   * numbers are sure to be: escapes, and keys that are repeated or are integers, may be written as parsing leaves them.
   */
  items(column: Column, verbatim: boolean): Items<Row> | undefined;
  /** Gives way to a copy for each item, with that item in `column` and a token of its own. */
  explode(by: StepRef, column: Column, items: Items<Row>, repeatsRaw: boolean): void;
  /** The record as the load step received it. */
  recordText(): string;
  /** Keeps the row usable after its batch has been delivered. */
  pin(): void;
  /** Sets the token and the dedupe key. */
  setKey(key: Key): void;
  /** Goes back to the token and key of the whole record. */
  resetKey(): void;
}
