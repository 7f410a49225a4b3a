import { concatRecords, limitRecords, recordBytes, recordLine, sliceRecords } from "../record-lists.ts";
import type { Fault, Records } from "../records.ts";
import type { Emit } from "../stage.ts";
import { LineList } from "./line-list.ts";

const BROKEN_OFF: Fault = {
  code: "bad_record",
  message: "the source breaks off here, so the record may lack its later lines.",
  truncated: true,
};

/** Writes the record that some lines stand for. */
export type Merge = (lines: LineList, merged: LineList) => void;

/** The lines of one record, as far as they have come. They are copied, and those past the limit are discarded. */
export class JoinedLines {
  private readonly lines: LineList;
  /** The same lines before a step rewrote them, if one did. */
  private originals: LineList | undefined;
  private firstLine = 0;
  private fault: Fault | undefined;

  constructor(
    private readonly limit: number,
    private readonly separator = "\n",
  ) {
    this.lines = new LineList(separator);
  }

  add(records: Records, index: number): void {
    const { lines } = this;
    if (lines.size > this.limit) return;
    if (lines.count === 0) this.firstLine = recordLine(records, index);
    if (records.original && !this.originals) {
      this.originals = new LineList(this.separator);
      for (let earlier = 0; earlier < lines.count; earlier++) this.originals.add(lines.at(earlier));
    }
    lines.add(recordBytes(records, index));
    this.originals?.add(recordBytes(records.original ?? records, index));
    this.fault ??= records.faults?.get(index);
  }

  /** A reject holds the lines as they were, whatever `merge` makes of them. */
  finish(isDamaged = false, merge?: Merge): Records {
    const { lines, originals } = this;
    const whole = limitRecords(this.recordOf(lines), this.limit);
    const fault = whole.faults?.get(0) ?? this.fault ?? (isDamaged ? BROKEN_OFF : undefined);
    const record = fault ? { ...whole, faults: new Map([[0, fault]]) } : merge ? this.merged(merge) : whole;
    const isChanged = merge !== undefined || originals !== undefined;
    return isChanged && !whole.faults ? { ...record, original: this.recordOf(originals ?? lines) } : record;
  }

  private merged(merge: Merge): Records {
    const merged = new LineList();
    merge(this.lines, merged);
    return this.recordOf(merged);
  }

  private recordOf(lines: LineList): Records {
    return { bytes: lines.ended(), count: 1, spans: Int32Array.of(0, lines.size, 0), firstLine: this.firstLine };
  }
}

/** Makes one batch of another's lines, of which some are taken out, and of joined records in their places. */
export class Rebatching {
  private readonly pieces: Records[] = [];
  private passed = 0;

  constructor(private readonly lines: Records) {}

  /** Lines must be taken in order. */
  take(index: number): void {
    this.passUpTo(index);
    this.passed = index + 1;
  }

  /** It goes after the line that was taken last. */
  add(record: Records): void {
    this.pieces.push(record);
  }

  emit(emit: Emit<Records>): void {
    this.passUpTo(this.lines.count);
    if (this.pieces.length > 0) emit(this.pieces.length > 1 ? concatRecords(this.pieces) : this.pieces[0]);
  }

  private passUpTo(index: number): void {
    if (index > this.passed) this.pieces.push(sliceRecords(this.lines, this.passed, index));
  }
}
