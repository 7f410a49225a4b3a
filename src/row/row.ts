import type { Key } from "../kernel/hashes.ts";
import type { AsciiReader } from "../lib/char-codes.ts";
import type { Limits } from "../lib/limits.ts";
import type { Value, ValueObject } from "../lib/values/value.ts";
import type { BatchGrowth } from "./growth.ts";
import type { Column } from "./names.ts";

/** What the rows of one source share. Steps are built once for many runs, so this is how they reach the current one. */
export interface Origin {
  readonly name: string | undefined;
  /** The `fileDate` option, or else the source's own date. */
  readonly date: string | Date | undefined;
  readonly limits: Readonly<Limits>;
  /** Aborted when the run ends, for whatever reason. */
  readonly signal: AbortSignal;
  readonly growth: BatchGrowth;
  /** Lets the event loop turn if it has been held for long, and then fails if the run has ended meanwhile. */
  yieldIfOverdue(): Promise<void> | undefined;
  /** Sets `date` for this source, unless the `fileDate` option was given. */
  offerDate(date: Date): void;
}

/**
 * An event as built-in steps see it. Values stay in the input's bytes until a step asks for one,
 * so a step should touch only the columns that it needs.
 * A row that gets too heavy rejects itself. It throws nothing: from then on it drops what it is given.
 */
export interface Row {
  readonly origin: Origin;
  readonly line: number;
  /** `undefined` when the column is missing. */
  get(column: Column): Value | undefined;
  has(column: Column): boolean;
  /**
   * Hands `read` the bytes of a column that holds ASCII text as the input had it, which spares making a string.
   * For any other column it gives `undefined`, and `get` is the way.
   */
  readAscii<Result>(column: Column, read: AsciiReader<Result>): Result | undefined;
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
  /** Renames every column but the token. Of two that meet, the later wins and `onCollision` is told. */
  renameAll(rename: (name: string) => string, onCollision: (name: string) => void): void;
  /** Turns the members of object columns (all, without `columns`) into `parent.member` columns, `depth` levels down. */
  flatten(columns: readonly Column[] | undefined, depth: number, onCollision: (name: string) => void): void;
  /** The names in order, the token's among them. */
  columns(): string[];
  /** Every column, the token as a `bigint`. */
  toValues(): ValueObject;
  /** The event as compact JSON, token included, with untouched numbers as they were spelled. */
  toJson(): string;
  /** Replaces every column. The token stays unless `values` holds a different one. */
  replaceAll(values: ValueObject): void;
  /** A copy for `step.replace`, with the token and dedupe key of the exploded event at `index`. */
  spawn(index: number): Row;
  /** The record as the load step received it. */
  recordText(): string;
  /** Keeps the row usable after its batch has been delivered. */
  pin(): void;
  /** Sets the token and the dedupe key. */
  setKey(key: Key): void;
  /** Goes back to the token and key of the whole record. */
  resetKey(): void;
}
