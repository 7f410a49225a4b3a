// Concatenated files each keep their header, and any title lines above it.
import type { Reading } from "../../sources/source.ts";
import { recordBytes, recordLine, withoutRecords } from "../record-lists.ts";
import { type Records, SPAN } from "../records.ts";
import type { CsvDialect } from "./dialect.ts";
import { fieldsOf } from "./fields.ts";

const FOREIGN = -1;

/** What stood above a file's header. */
export interface Preamble {
  /** Its first lines, a `sep=` line included. */
  readonly lines: Buffer[];
  hasTitles: boolean;
}

/** Takes later copies of a file's header out of its rows. */
export class HeaderRepeats {
  private readonly names: readonly string[];
  /** By byte: 0 for quotes, spaces and separators, `FOREIGN` for one that the header lacks, or else a weight. */
  private readonly weights = new Int32Array(256).fill(FOREIGN);
  private readonly weight: number;
  private readonly preambleLengths: readonly number[];

  constructor(
    header: Buffer,
    private readonly preamble: Preamble,
    private readonly dialect: CsvDialect,
    private readonly reading: Reading,
  ) {
    this.names = this.namesIn(header);
    for (const byte of header) this.weights[byte] = byte * byte + 1;
    for (const byte of Buffer.from(` ${dialect.separator}${dialect.quote}`)) this.weights[byte] = 0;
    this.weight = this.weigh(header, 0, header.length);
    this.preambleLengths = [...new Set(preamble.lines.map((line) => line.length))];
  }

  remove(rows: Records): Records {
    const { bytes, spans, count } = rows;
    const repeats = new Set<number>();
    for (let index = 0; index < count; index++) {
      const start = spans[SPAN * index];
      const end = spans[SPAN * index + 1];
      const isRepeat =
        (this.weigh(bytes, start, end) === this.weight && this.isHeader(rows, index)) ||
        (this.preambleLengths.length > 0 && this.preambleLengths.includes(end - start) && this.isPreamble(rows, index));
      if (isRepeat) repeats.add(index);
    }
    return repeats.size === 0 ? rows : withoutRecords(rows, repeats);
  }

  /** A checksum that ignores quoting and order. Most data rows are ruled out by their first byte. */
  private weigh(bytes: Buffer, start: number, end: number): number {
    const { weights } = this;
    let sum = 0;
    for (let at = start; at < end; at++) {
      const weight = weights[bytes[at]];
      if (weight === FOREIGN) return FOREIGN;
      sum += weight;
    }
    return sum;
  }

  private isHeader(rows: Records, index: number): boolean {
    if (rows.faults?.has(index)) return false;
    const names = this.namesIn(recordBytes(rows, index));
    const warn = (code: string, message: string): void => this.reading.warn(code, message, recordLine(rows, index));
    if (names.length === 0 || !areEqual(names.toSorted(), this.names.toSorted())) return false;
    if (!areEqual(names, this.names)) {
      const advice = "If files were joined here, read them apart: the rows below still take the first header's names.";
      warn("header_reordered", `this row has the header's names in another order, and is read as a record. ${advice}`);
      return false;
    }
    if (names.length === 1) {
      warn("header_again", "this row is the same as the header. With one column it may be a value, so it is kept.");
      return false;
    }
    const titles = this.preamble.hasTitles ? " Titles above it that differ from the first are read as records." : "";
    warn("header_again", `this row repeats the header, as where files were joined, and is skipped.${titles}`);
    return true;
  }

  /** A line as wide as the header may be a record that `skip_rows` passed over. */
  private isPreamble(rows: Records, index: number): boolean {
    const row = recordBytes(rows, index);
    if (rows.faults?.has(index) || !this.preamble.lines.some((line) => line.equals(row))) return false;
    if (this.namesIn(row).length >= this.names.length) return false;
    const message = "this row repeats one above the header, as where files were joined, and is skipped.";
    this.reading.warn("header_again", message, recordLine(rows, index));
    return true;
  }

  private namesIn(row: Buffer): string[] {
    const names = fieldsOf(row, this.dialect).map((field) => field.trim());
    while (names.at(-1) === "") names.pop();
    return names;
  }
}

function areEqual(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((name, field) => name === right[field]);
}
