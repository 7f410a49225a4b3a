import type { Key } from "../kernel/hashes.ts";
import type { Value, ValueObject } from "../lib/values/value.ts";
import type { EventContext } from "./event-context.ts";
import type { Fate, StepRef } from "./fate.ts";
import type { NameFilter } from "./name-filter.ts";
import type { Column } from "./names.ts";
import type { Origin } from "./origin.ts";

/**
 * An event as built-in steps see it. Values stay in the input's bytes until a step asks for one,
 * so a step should touch only the columns that it needs.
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
  has(column: Column): boolean;
  /** Setting the token also sets the dedupe key, to what `value`'s text would give. */
  set(column: Column, value: Value): void;
  /** Call it before making many columns, with names of about `nameLength`. Without room, it rejects the row. */
  makeRoom(columns: number, nameLength: number): boolean;
  delete(column: Column): void;
  /** Does nothing when `from` is missing. */
  move(from: Column, to: Column): void;
  /** Does nothing when `from` is missing. */
  copy(from: Column, to: Column): void;
  /** Drops every column but these and the token. */
  retain(columns: readonly Column[]): void;
  /** Renames every column but the token. If two get the same name, the later wins and `onCollision` is called. */
  renameAll(rename: (name: string) => string, onCollision: (name: string) => void): void;
  /** Turns the members of object columns (all, without `columns`) into `parent.member` columns, `depth` levels down. */
  flatten(columns: readonly Column[] | undefined, depth: number, onCollision: (name: string) => void): void;
  /** The names in order, the token's among them. */
  columns(): string[];
  /** A quick test: false if no column's name passes the filter. */
  mayHaveColumns(filter: NameFilter): boolean;
  columnsPassing(filter: NameFilter): readonly string[];
  /** Every column, the token as a `bigint`. */
  toValues(): ValueObject;
  /** The event as compact JSON, token included, with untouched numbers as they were spelled. */
  toJson(): string;
  /** Replaces every column. The token stays unless `values` holds a different one. */
  replaceAll(values: ValueObject): void;
  /** Gives way to a copy for each item, with that item in `column` and a token of its own. */
  explode(by: StepRef, column: Column, items: readonly Value[]): void;
  /** The record as the load step received it. */
  recordText(): string;
  /** Keeps the row usable after its batch has been delivered. */
  pin(): void;
  /** Sets the token and the dedupe key. */
  setKey(key: Key): void;
  /** Goes back to the token and key of the whole record. */
  resetKey(): void;
}
