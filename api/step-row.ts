import { type ColumnRef, hasWildcard, isPath, quoteColumn } from "../src/lib/values/path.ts";
import { fromPlain, type JsonValue, toPlain } from "../src/lib/values/plain.ts";
import { TOKEN } from "../src/lib/values/value.ts";
import { Column, columnCache } from "../src/row/names.ts";
import type { Row } from "../src/row/row.ts";
import type { StepHandle } from "../src/step/handle.ts";

/**
 * An event as your own steps and conditions see it. Values are copies, and long integers are `bigint`.
 * A column is a name, or a path such as `["traits", "email"]` or `["items", -1]`.
 */
export interface StepRow {
  /** The name of the event's source, if it has one. */
  readonly source: string | undefined;
  /** The line on which the event's record starts, from 1. */
  readonly line: number;
  /** A copy of the context of the event's message, source and run. Of equal keys, the nearest wins. */
  readonly context: Record<string, JsonValue>;
  /** A copy of a column's value, or `undefined` when the column is missing. */
  get(column: ColumnRef): JsonValue | undefined;
  /** Whether the column is there, even if it is null. */
  has(column: ColumnRef): boolean;
  /** Takes what `JSON.stringify` would, and `bigint`; `undefined` deletes the column. */
  set(column: ColumnRef, value: unknown): void;
  /** Removes a column, if it is there. In a path, `"*"` is every item. The token cannot be removed this way. */
  delete(column: ColumnRef): void;
  /** Renames a column, if it is there. */
  move(from: ColumnRef, to: ColumnRef): void;
  /** The names of the columns in order, including the token's. */
  columns(): string[];
  /** A copy of the whole event, including the token. */
  toObject(): Record<string, JsonValue>;
  /** Filters the event out. */
  drop(): void;
  /** Rejects the record, as throwing does. */
  reject(message: string, code?: string): void;
  /** Reports a warning about the event, which carries on. The default code is `step_warning`. */
  warn(message: string, code?: string): void;
}

/** What `await`, `JSON.stringify` and `console.log` look for on any object. */
const PROBED = ["then", "toJSON", "href"];

type ColumnMaker = (column: ColumnRef, mayBeMany?: boolean) => Column;

/** Returns a function that wraps rows as `StepRow` for one step. */
export function rowViewer(step: StepHandle): (row: Row) => StepRow {
  const cached = columnCache();
  const handle: ColumnMaker = (column, mayBeMany = false) => {
    if (typeof column === "string") return cached(column);
    if (!Array.isArray(column)) throw new TypeError(`a column's name must be a string, not ${typeof column}`);
    if (!isPath(column)) throw new TypeError("a path is a column's name, and then keys and whole numbers");
    if (hasWildcard(column) && !mayBeMany)
      throw new TypeError(`${quoteColumn(column)} stands for many values, which only row.delete takes. Give an index.`);
    return new Column(column, 0, step);
  };
  return (row) => {
    row.pin();
    return new RowView(row, step, handle);
  };
}

class RowView implements StepRow {
  readonly #row: Row;
  readonly #step: StepHandle;
  readonly #handle: ColumnMaker;

  static {
    // `row.total = 1` and `row.total` would silently do nothing, so they throw. Only a name that is not a member
    // reaches this prototype, so a correct step is not slowed down.
    const misuse = (call: string) => new TypeError(`a row's columns are not properties. Write row.${call}.`);
    const guard: ProxyHandler<object> = {
      get(target, name, view) {
        if (typeof name === "symbol" || name in target || PROBED.includes(name)) return Reflect.get(target, name, view);
        if (#row in view && view.has(name)) throw misuse(`get(${JSON.stringify(name)})`);
        return undefined;
      },
      set(target, name, value, view) {
        if (typeof name === "symbol") return Reflect.set(target, name, value, view);
        throw misuse(`set(${JSON.stringify(name)}, value)`);
      },
    };
    Object.setPrototypeOf(RowView.prototype, new Proxy({}, guard));
  }

  constructor(row: Row, step: StepHandle, handle: ColumnMaker) {
    this.#row = row;
    this.#step = step;
    this.#handle = handle;
  }

  get source(): string | undefined {
    return this.#row.origin.name;
  }

  get line(): number {
    return this.#row.line;
  }

  get context(): Record<string, JsonValue> {
    return toPlain(this.#row.context, "bigint") as Record<string, JsonValue>;
  }

  get(column: ColumnRef): JsonValue | undefined {
    const value = this.#row.get(this.#handle(column));
    return value === undefined ? undefined : toPlain(value, "bigint");
  }

  has(column: ColumnRef): boolean {
    return this.#row.has(this.#handle(column));
  }

  set(column: ColumnRef, value: unknown): void {
    if (value === undefined) this.delete(column);
    else this.#row.set(this.#handle(column), fromPlain(value, this.#row.origin.limits.depth - 1));
  }

  delete(column: ColumnRef): void {
    const handle = this.#handle(column, true);
    if (handle.name !== TOKEN) this.#row.delete(handle);
  }

  move(from: ColumnRef, to: ColumnRef): void {
    this.#row.move(this.#handle(from), this.#handle(to));
  }

  columns(): string[] {
    return this.#row.columns();
  }

  toObject(): Record<string, JsonValue> {
    return toPlain(this.#row.toValues(), "bigint") as Record<string, JsonValue>;
  }

  drop(): void {
    this.#step.drop(this.#row);
  }

  reject(message: string, code = "step_failed"): void {
    this.#step.reject(this.#row, code, message);
  }

  warn(message: string, code = "step_warning"): void {
    this.#step.warn(this.#row, code, message);
  }
}
