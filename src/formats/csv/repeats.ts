// Concatenated files each keep their header, and any title lines above it.
import type { Reading } from "../../sources/source.ts";
import { concatRecords, recordBytes, recordLine, sliceRecords, withoutRecords } from "../record-lists.ts";
import { type Records, SPAN } from "../records.ts";
import type { Emit, Stage } from "../stage.ts";
import { WINDOW } from "./candidates.ts";
import type { CsvDialect } from "./dialect.ts";
import { fieldsOf } from "./fields.ts";

const FOREIGN = -1;
/** A longer blank row does not stand between a title and its header. It bounds what is held. */
const LONGEST_GAP = 4096;
const TITLE_SKIPPED = "this row repeats one above the header, as where files were joined, and is skipped.";
const HEADER_SKIPPED = "this row repeats the header, as where files were joined, and is skipped.";
const OTHER_TITLES = " Titles above it are read as records, up to the last that differs from the first file's.";

/** What stood above a file's header. */
export interface Preamble {
  /** Its first lines, a `sep=` line included. */
  readonly lines: Buffer[];
  hasTitles: boolean;
}

/** Takes later copies of a file's header out of its rows. */
export class HeaderRepeats implements Stage<Records> {
  private readonly names: readonly string[];
  /** By byte: 0 for quotes, spaces and separators, `FOREIGN` for one that the header lacks, or else a weight. */
  private readonly weights = new Int32Array(256).fill(FOREIGN);
  private readonly weight: number;
  private readonly preambleLengths: readonly number[];
  private held: Records | undefined;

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

  /** A title is skipped only if the header follows it, so rows that may be titles are held until that is known. */
  push(incoming: Records, emit: Emit<Records>): void {
    const rows = this.held ? concatRecords([this.held, incoming]) : incoming;
    const { bytes, spans, count } = rows;
    const repeats = new Set<number>();
    const titles: number[] = [];
    const hasPreamble = this.preambleLengths.length > 0;
    for (let index = 0; index < count; index++) {
      const weight = this.weigh(bytes, spans[SPAN * index], spans[SPAN * index + 1]);
      if (weight === this.weight && this.isHeader(rows, index)) {
        for (const title of titles) this.warn("header_again", TITLE_SKIPPED, rows, title);
        this.warn("header_again", HEADER_SKIPPED + (this.preamble.hasTitles ? OTHER_TITLES : ""), rows, index);
        for (const repeat of [...titles.splice(0), index]) repeats.add(repeat);
      } else if (hasPreamble) this.trackTitles(titles, rows, index);
    }
    const settled = sliceRecords(rows, 0, titles[0] ?? count);
    this.held = titles.length > 0 ? sliceRecords(rows, titles[0]) : undefined;
    emit(repeats.size === 0 ? settled : withoutRecords(settled, repeats));
  }

  /** No header followed the held rows, so they are records. */
  end(emit: Emit<Records>): void {
    if (this.held) emit(this.held);
    this.held = undefined;
  }

  pause(): boolean {
    return this.held !== undefined;
  }

  /** Keeps in `titles` the rows that would be titles if a header came after the row at `index`. */
  private trackTitles(titles: number[], rows: Records, index: number): void {
    const length = rows.spans[SPAN * index + 1] - rows.spans[SPAN * index];
    if (this.preambleLengths.includes(length) && this.isPreamble(rows, index)) titles.push(index);
    else if (titles.length === 0) return;
    else if (length > LONGEST_GAP || !this.dialect.isBlank(recordBytes(rows, index))) titles.length = 0;
    if (titles.length > this.preamble.lines.length || index - titles[0] >= WINDOW) titles.shift();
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
    const warn = (code: string, message: string): void => this.warn(code, message, rows, index);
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
    return true;
  }

  /** A line as wide as the header may be a record that `skip_rows` passed over. */
  private isPreamble(rows: Records, index: number): boolean {
    const row = recordBytes(rows, index);
    if (rows.faults?.has(index) || !this.preamble.lines.some((line) => line.equals(row))) return false;
    return this.namesIn(row).length < this.names.length;
  }

  private warn(code: string, message: string, rows: Records, index: number): void {
    this.reading.warn(code, message, recordLine(rows, index));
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
