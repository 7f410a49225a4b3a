// What a transform gives: the records of a batch in input order, each an event, filtered or rejected.

import { KEY_WORDS } from "../../kernel/layout.ts";
import { newWords, unsigned } from "../../lib/word-arrays.ts";
import type { Fate } from "../../row/fate.ts";
import type { PageRow } from "../../row/page-row.ts";
import { type Written, writeRows } from "../../row/write-json.ts";

export interface EventBatch {
  readonly length: number;
  /** If true, each is an event and none is an addition, which spares looking. */
  readonly isPlain: boolean;
  /** The name of the source. */
  readonly source: string | undefined;
  /** Empty once they have been written as lines. */
  readonly rows: readonly PageRow[];
  /** Unset for an event. */
  fateAt(index: number): Fate<unknown> | undefined;
  /** Whether it is an exploded event other than its record's first. */
  isAddition(index: number): boolean;
  lineAt(index: number): number;
  rawAt(index: number): string | Buffer;
  repeatAt(index: number): number | undefined;
  /** The dedupe keys, packed. */
  keys(): Uint32Array;
  /** The first `length`, less those at the ascending indexes. This batch must not be used afterwards. */
  without(indexes: readonly number[], length?: number): EventBatch;
  /** The lines of the events from `from` on, at least one. Their memory is borrowed, and may be given back. */
  write(from: number): Written;
}

export class RowBatch implements EventBatch {
  readonly length: number;
  readonly isPlain = false;
  private packed: Uint32Array | undefined = undefined;

  constructor(readonly rows: readonly PageRow[]) {
    this.length = rows.length;
  }

  get source(): string | undefined {
    return this.rows[0]?.origin.name;
  }

  fateAt(index: number): Fate<unknown> | undefined {
    return this.rows[index].fate;
  }

  isAddition(index: number): boolean {
    return this.rows[index].lineage === "laterItem";
  }

  lineAt(index: number): number {
    return this.rows[index].line;
  }

  rawAt(index: number): string | Buffer {
    const { page, record } = this.rows[index];
    return page.records.raw(record);
  }

  repeatAt(index: number): number | undefined {
    const { page, record } = this.rows[index];
    return page.records.repeat?.(record);
  }

  keys(): Uint32Array {
    if (this.packed) return this.packed;
    const { rows } = this;
    const words = unsigned(newWords(KEY_WORDS * rows.length));
    for (let index = 0; index < rows.length; index++) {
      words[KEY_WORDS * index] = rows[index].high;
      words[KEY_WORDS * index + 1] = rows[index].low;
      words[KEY_WORDS * index + 2] = rows[index].extra;
    }
    this.packed = words;
    return words;
  }

  without(indexes: readonly number[], length = this.length): RowBatch {
    if (indexes.length === 0 && length === this.length) return this;
    const kept: PageRow[] = [];
    for (let index = 0, next = 0; index < length; index++) {
      if (next < indexes.length && index === indexes[next]) next++;
      else kept.push(this.rows[index]);
    }
    return new RowBatch(kept);
  }

  write(from: number): Written {
    return writeRows(this.rows, from);
  }
}
