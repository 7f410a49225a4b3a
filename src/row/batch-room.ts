import { type Fated, RUNNING_STEP } from "./fate.ts";

const MOST_WEIGHT = 48 << 20;
/** About how many bytes of exploded events a batch holds. */
export const EXPLODED_BYTES = 4 << 20;

/** Bounds what steps add to one batch. No row is rejected for its neighbours: what does not fit is deferred. */
export class BatchRoom {
  /** What steps have added to the rows. */
  weight = 0;
  /** Whether any row has been postponed or left unexploded since `start`. */
  hasDeferred = false;
  private explodedBytes = 0;
  /** The row that is being finished by itself, and so must not be postponed again. */
  private lone: Fated | undefined = undefined;

  /** A traced run has no bound, since its observer must follow each row to its end. */
  constructor(private readonly isUnbounded: boolean) {}

  start(lone?: Fated): void {
    this.weight = 0;
    this.explodedBytes = 0;
    this.hasDeferred = false;
    this.lone = lone;
  }

  /** Whether the batch has no room left, once `coming` is added to it. */
  isFull(coming = 0): boolean {
    return this.weight + coming > MOST_WEIGHT && !this.isUnbounded;
  }

  /** Returns whether the row was postponed. */
  postpone(row: Fated, at = RUNNING_STEP): boolean {
    if (row === this.lone || this.isUnbounded) return false;
    row.fate ??= { kind: "postponed", by: at };
    this.hasDeferred = true;
    return true;
  }

  /** Takes room for a row's exploded events. If there is none, they must be deferred. */
  reserveExploded(bytes: number): boolean {
    const fits = this.isUnbounded || this.explodedBytes + bytes <= EXPLODED_BYTES;
    if (fits) this.explodedBytes += bytes;
    else this.hasDeferred = true;
    return fits;
  }
}
