import type { Column } from "./names.ts";
import type { StepRef } from "./step-ref.ts";

export type { StepRef };

export interface Filtered {
  readonly kind: "filtered";
  readonly by: StepRef;
}

export interface Rejected {
  readonly kind: "rejected";
  readonly by: StepRef;
  readonly code: string;
  readonly message: string;
  readonly truncated?: true;
  /** Set for an exploded event, once its steps are over. */
  readonly item?: {
    /** Outermost first. */
    readonly indexes: number[];
    /** How many of its record's events were rejected before it. */
    readonly earlierRejects: number;
    readonly repeatsRaw: boolean;
  };
}

/** The items of an array, which need not have been parsed. */
export interface Items<Child> {
  readonly length: number;
  /** Writes an item into a copy of the row that had the array. */
  put(index: number, copy: Child, column: Column): void;
}

/** Where an exploded event's item lay. */
export interface ItemPlace {
  readonly index: number;
  /** Set if the event that had the array was itself exploded. */
  readonly outer: ItemPlace | undefined;
  /** Whether a reject holds the record even if an earlier one did. */
  readonly repeatsRaw: boolean;
}

/** The batch had no room for the row's exploded events, which are still to be made. */
export interface Unexploded<Child> {
  readonly kind: "unexploded";
  readonly by: StepRef;
  readonly column: Column;
  readonly items: Items<Child>;
  readonly repeatsRaw: boolean;
  /** Roughly the bytes of each event, without its item. */
  readonly eventBytes: number;
}

/** Why later steps pass a row over. A live row has no fate. */
export type Fate<Child> =
  | Filtered
  | Rejected
  | { readonly kind: "exploded"; readonly by: StepRef; readonly children: readonly Child[] }
  | Unexploded<Child>
  /** The batch had no room for the row to grow. It is finished by itself, from the step `by` on. */
  | { readonly kind: "postponed"; readonly by: StepRef };

export interface Fated {
  fate: Fate<unknown> | undefined;
}

/** A row does not know which step is running, so a fate that it gives itself has this until `attribute` is called. */
export const RUNNING_STEP: StepRef = { name: "output", position: "" };

/** Names the step that has just run in a fate that the row gave itself. Returns whether there was one. */
export function attribute(row: Fated, by: StepRef): boolean {
  if (row.fate?.by !== RUNNING_STEP) return false;
  row.fate = { ...row.fate, by };
  return true;
}
