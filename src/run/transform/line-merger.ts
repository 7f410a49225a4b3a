import { DECLINED, ENTRY, ENTRY_END, ENTRY_OUTCOME, ENTRY_RECORD, EVENT, LATER_ITEM } from "../../kernel/layout.ts";
import type { Fate } from "../../row/fate.ts";
import type { PageRow } from "../../row/page-row.ts";
import { borrowBytes, giveBack } from "../../row/spare-bytes.ts";
import { type Written, writeRows } from "../../row/write-json.ts";
import { type Lines, moveEntries } from "./line-batch.ts";

const NO_LINES: Lines = { text: Buffer.alloc(0), entries: new Int32Array(0), fates: [], isPlain: true };

/** Writes a batch's rows, and puts them in their places among the lines that the kernel has written. */
export class LineMerger {
  /** The first record whose line, if the kernel wrote one, is still to be taken. */
  private record = 0;
  private entries = NO_LINES.entries;
  private count = 0;
  private fates: Fate<never>[] = [];
  private pieces: { text: Buffer; start: number; end: number }[] = [];
  private size = 0;
  private isPlain = true;

  constructor(private readonly fromKernel = NO_LINES) {}

  /** Takes the batch's next rows. Exploded events may be far larger than their records, so it can give several parts. */
  *merge(rows: readonly PageRow[], isLast: boolean): Generator<{ lines: Lines; isLast: boolean }> {
    const { fromKernel } = this;
    if (rows.length === 0 && isLast && this.record === 0 && fromKernel.isPlain) {
      yield { lines: fromKernel, isLast };
      return;
    }
    const events = rows.filter((row) => row.fate === undefined);
    let written: Written | undefined;
    let [writtenFrom, event] = [0, 0];
    this.start(rows.length);
    for (const [index, row] of rows.entries()) {
      this.takeFromKernel(row.record);
      if (row.fate !== undefined) {
        this.addEntry(row, 2 * this.fates.push(row.fate as Fate<never>));
        continue;
      }
      if (!written || event === writtenFrom + written.ends.length) {
        if (written) {
          yield { lines: this.finish(written), isLast: false };
          this.start(rows.length - index);
        }
        written = writeRows(events, event);
        writtenFrom = event;
      }
      const line = event++ - writtenFrom;
      this.addText(written.text, line > 0 ? written.ends[line - 1] : 0, written.ends[line]);
      this.addEntry(row, EVENT);
    }
    if (isLast) this.takeFromKernel(Infinity);
    const lines = this.finish(written);
    if (isLast) giveBack(fromKernel.text);
    yield { lines, isLast };
  }

  private start(rows: number): void {
    this.entries = new Int32Array(ENTRY * (rows - this.record) + this.fromKernel.entries.length);
    this.count = 0;
    this.fates = [...this.fromKernel.fates];
    this.pieces = [];
    this.size = 0;
    this.isPlain = this.fromKernel.fates.length === 0;
  }

  /** Takes the records before `end`. */
  private takeFromKernel(end: number): void {
    const { text, entries: source } = this.fromKernel;
    const last = Math.min(end, source.length / ENTRY);
    if (this.record >= last) return;
    const { entries } = this;
    const start = this.record > 0 ? source[ENTRY * (this.record - 1) + ENTRY_END] : 0;
    for (let from = this.record, to = from; from < last; from = ++to) {
      while (to < last && source[ENTRY * to + ENTRY_OUTCOME] !== DECLINED) to++;
      moveEntries(source, from, to, entries, this.count, this.size - start);
      this.count += to - from;
    }
    this.addText(text, start, source[ENTRY * (last - 1) + ENTRY_END]);
    this.record = last;
  }

  private addText(text: Buffer, start: number, end: number): void {
    if (start === end) return;
    const last = this.pieces.at(-1);
    if (last?.text === text && last.end === start) last.end = end;
    else this.pieces.push({ text, start, end });
    this.size += end - start;
  }

  private addEntry(row: PageRow, outcome: number): void {
    this.isPlain &&= outcome === EVENT && row.lineage !== "laterItem";
    writeEntry(this.entries, this.count++, row, this.size, outcome);
  }

  private finish(written: Written | undefined): Lines {
    const text = borrowBytes(this.size);
    let at = 0;
    for (const piece of this.pieces) at += piece.text.copy(text, at, piece.start, piece.end);
    if (written) giveBack(written.text);
    return { text, entries: this.entries.subarray(0, ENTRY * this.count), fates: this.fates, isPlain: this.isPlain };
  }
}

export function writeEntry(entries: Int32Array, index: number, row: PageRow, end: number, outcome: number): void {
  const at = ENTRY * index;
  entries[at] = row.high;
  entries[at + 1] = row.low;
  entries[at + 2] = row.extra;
  entries[at + ENTRY_END] = end;
  entries[at + ENTRY_RECORD] = row.record;
  entries[at + ENTRY_OUTCOME] = outcome | (row.lineage === "laterItem" ? LATER_ITEM : 0);
}
