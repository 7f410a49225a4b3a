import { ENTRY, ENTRY_END, ENTRY_OUTCOME, ENTRY_RECORD, KEY_WORDS, LATER_ITEM } from "../../kernel/layout.ts";
import { newWords, unsigned } from "../../lib/word-arrays.ts";
import type { Fate } from "../../row/fate.ts";
import type { RecordList } from "../../row/page.ts";
import type { Written } from "../../row/write-json.ts";
import type { EventBatch } from "./event-batch.ts";

/** Records whose events have been written, as plain data. */
export interface Lines {
  readonly text: Buffer;
  /** An ENTRY for each. */
  readonly entries: Int32Array;
  /** What the entries' outcomes refer to. */
  readonly fates: readonly Fate<never>[];
  /** As `EventBatch.isPlain`. */
  readonly isPlain: boolean;
}

const NO_ROWS: readonly never[] = [];

/** A batch for a consumer that takes JSON. It has no object for each event, and drops some by moving bytes. */
export class LineBatch implements EventBatch {
  readonly length: number;
  readonly isPlain: boolean;
  readonly rows = NO_ROWS;
  private readonly entries: Int32Array;
  private packed: Uint32Array | undefined = undefined;

  constructor(
    readonly lines: Lines,
    private readonly records: RecordList,
    readonly source: string | undefined,
  ) {
    this.entries = lines.entries;
    this.isPlain = lines.isPlain;
    this.length = lines.entries.length / ENTRY;
  }

  fateAt(index: number): Fate<never> | undefined {
    const place = this.entries[ENTRY * index + ENTRY_OUTCOME] >> 1;
    return place === 0 ? undefined : this.lines.fates[place - 1];
  }

  isAddition(index: number): boolean {
    return (this.entries[ENTRY * index + ENTRY_OUTCOME] & LATER_ITEM) !== 0;
  }

  lineAt(index: number): number {
    return this.records.line(this.entries[ENTRY * index + ENTRY_RECORD]);
  }

  rawAt(index: number): string | Buffer {
    return this.records.raw(this.entries[ENTRY * index + ENTRY_RECORD]);
  }

  repeatAt(index: number): number | undefined {
    return this.records.repeat?.(this.entries[ENTRY * index + ENTRY_RECORD]);
  }

  keys(): Uint32Array {
    if (this.packed) return this.packed;
    const { entries, length } = this;
    const words = unsigned(newWords(KEY_WORDS * length));
    for (let index = 0; index < length; index++) {
      words[KEY_WORDS * index] = entries[ENTRY * index];
      words[KEY_WORDS * index + 1] = entries[ENTRY * index + 1];
      words[KEY_WORDS * index + 2] = entries[ENTRY * index + 2];
    }
    this.packed = words;
    return words;
  }

  without(indexes: readonly number[], length = this.length): LineBatch {
    if (indexes.length === 0 && length === this.length) return this;
    const { text, entries, fates, isPlain } = this.lines;
    const startOf = (index: number): number => (index > 0 ? entries[ENTRY * (index - 1) + ENTRY_END] : 0);
    let kept = indexes[0] ?? length;
    let size = startOf(kept);
    // Each stretch between two dropped records moves down at once.
    for (let next = 0; next < indexes.length; next++) {
      const from = indexes[next] + 1;
      const to = next + 1 < indexes.length ? indexes[next + 1] : length;
      if (from === to) continue;
      const start = startOf(from);
      const end = startOf(to);
      if (start > size) text.copyWithin(size, start, end);
      moveEntries(entries, from, to, entries, kept, size - start);
      kept += to - from;
      size += end - start;
    }
    const lines = { text: text.subarray(0, size), entries: entries.subarray(0, ENTRY * kept), fates, isPlain };
    return new LineBatch(lines, this.records, this.source);
  }

  /** It gives all at once, so `from` is 0. */
  write(): Written {
    const { entries, length } = this;
    const ends = unsigned(newWords(length));
    for (let index = 0; index < length; index++) ends[index] = entries[ENTRY * index + ENTRY_END];
    return { text: this.lines.text, ends };
  }
}

/** Copies entries to `target` from the index `into` on, and moves the ends of their texts by `shift`. */
export function moveEntries(
  source: Int32Array,
  from: number,
  to: number,
  target: Int32Array,
  into: number,
  shift: number,
) {
  for (let at = ENTRY * from, next = ENTRY * into; at < ENTRY * to; at += ENTRY, next += ENTRY) {
    target[next] = source[at];
    target[next + 1] = source[at + 1];
    target[next + 2] = source[at + 2];
    target[next + ENTRY_END] = source[at + ENTRY_END] + shift;
    target[next + ENTRY_RECORD] = source[at + ENTRY_RECORD];
    target[next + ENTRY_OUTCOME] = source[at + ENTRY_OUTCOME];
  }
}
