import { ENTRY, ENTRY_END } from "../kernel/layout.ts";

const LARGEST_RECORD_TEXT = 1 << 12;

/** The values that the kernel's steps made. They follow the input in a page's bytes, a record's after another's. */
export class MadeValues {
  private text = "";
  private textStart = 0;
  private record = -1;

  constructor(
    private readonly bytes: Buffer,
    readonly start: number,
    /** An ENTRY for each record. */
    readonly entries: Int32Array,
  ) {}

  /** As `Page.ascii`. */
  ascii(record: number, start: number, end: number): string {
    if (record !== this.record) {
      const from = record > 0 ? this.entries[ENTRY * (record - 1) + ENTRY_END] : this.start;
      const to = this.entries[ENTRY * record + ENTRY_END];
      if (to - from > LARGEST_RECORD_TEXT) return this.bytes.toString("latin1", start, end);
      this.text = this.bytes.toString("latin1", from, to);
      this.textStart = from;
      this.record = record;
    }
    return this.text.slice(start - this.textStart, end - this.textStart);
  }
}
