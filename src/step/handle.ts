import type { Items, StepRef } from "../row/fate.ts";
import type { Column } from "../row/names.ts";
import type { WarningText } from "../row/origin.ts";
import type { Row } from "../row/row.ts";

/** What a step may do to a row while it runs, besides changing its columns. It holds nothing of any one run. */
export class StepHandle implements StepRef {
  constructor(
    readonly name: string,
    readonly position: string,
  ) {}

  /** Counts a warning. Pass a function when the message costs something to make: most are never shown. */
  warn(row: Row, code: string, message: WarningText): void {
    row.origin.warn(this, code, message, row);
  }

  reject(row: Row, code: string, message: string): void {
    row.fate ??= { kind: "rejected", by: this, code, message };
  }

  /** Counts the event as filtered. */
  drop(row: Row): void {
    row.fate ??= { kind: "filtered", by: this };
  }

  /** Sends on, in the row's place, a copy for each item, with that item in `column` and a token of its own. */
  explode(row: Row, column: Column, items: Items<Row>, repeatsRaw: boolean): void {
    if (items.length === 0) this.drop(row);
    else if (!row.fate) row.explode(this, column, items, repeatsRaw);
  }
}
