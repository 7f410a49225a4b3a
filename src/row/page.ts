import { CELL } from "../kernel/layout.ts";
import type { Value } from "../values/value.ts";
import type { Names } from "./names.ts";
import type { Origin, Row } from "./row.ts";

/** Where a page's rows came from, by their index. */
export interface RecordList {
  line(index: number): number;
  /** As the load step received it. */
  text(index: number): string;
  /** As the source had it. */
  raw(index: number): string | Buffer;
  /** Start, end and line of each record in the page's bytes; empty when the rows came from objects. */
  readonly spans: Int32Array;
}

export interface PageOrigin extends Origin {
  /** Whether decoded text may be a slice of the whole page's, which is quicker but keeps the page alive. */
  readonly sharesText: boolean;
  /** By `Column.watch`: 1 once an event has had the column. */
  readonly found: Uint8Array;
  /** A step looked for a watched column that no event has had so far. */
  missed(watch: number, row: Row): void;
}

/** What the rows of one batch share: the input's bytes, their cells, and the values that steps have set. */
export class Page {
  readonly values: Value[] = [];
  private text: string | undefined = undefined;
  private textStart = 0;
  private textRecord = -1;

  constructor(
    readonly origin: PageOrigin,
    readonly names: Names,
    readonly records: RecordList,
    readonly bytes: Buffer,
    /** A SCANNED entry for each record. */
    readonly scanned: Int32Array,
    public cells: Int32Array,
    /** Words of `cells` that rows own. */
    public used: number,
  ) {}

  /** Room for `count` more cells, as an offset in `cells`, which may have been replaced. */
  allocate(count: number): number {
    const start = this.used;
    this.used += count * CELL;
    if (this.used > this.cells.length) {
      const cells = new Int32Array(2 * this.used);
      cells.set(this.cells);
      this.cells = cells;
    }
    return start;
  }

  /** ASCII within a record. One decoding and many slices cost far less than a decoding for each value. */
  ascii(record: number, start: number, end: number): string {
    if (this.text === undefined || (this.textRecord !== record && this.textRecord >= 0)) this.decode(record);
    return (this.text as string).slice(start - this.textStart, end - this.textStart);
  }

  private decode(record: number): void {
    if (this.origin.sharesText) {
      this.text = this.bytes.toString("latin1");
      return;
    }
    const { spans } = this.records;
    this.textRecord = record;
    this.textStart = spans[3 * record];
    this.text = this.bytes.toString("latin1", this.textStart, spans[3 * record + 1]);
  }
}
