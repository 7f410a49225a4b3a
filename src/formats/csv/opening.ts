import { preview } from "../../values/text.ts";
import type { Loading } from "../format.ts";
import { concatRecords, recordBytes, recordLine, sliceRecords } from "../record-lists.ts";
import { type Records, SPAN } from "../records.ts";
import type { Emit, Stage } from "../stage.ts";
import { type CsvOptions, type Dialect, dialectOf, headerRowOf } from "./dialect.ts";
import { fieldsOf } from "./fields.ts";
import { EVIDENCE_ROWS, findHeader, isInDoubt, isSurelyHeader, looksLikeTitle, type OpeningRow } from "./titles.ts";

interface Candidate extends OpeningRow {
  /** Its first line, among those held. */
  readonly index: number;
  readonly text: string;
  readonly dialect: Dialect;
  /** A quote in it is still open. */
  readonly isOpen: boolean;
}

/** Only lines that start this early are looked at, so the verdict does not depend on how many more a chunk brought. */
const WINDOW = 64;
const WINDOW_BYTES = 1 << 20;
/** How long a live source must be quiet before it is judged on the rows so far. A network may just have stalled. */
const QUIET_MS = 40;
const DOUBTFUL_QUIET_MS = 500;
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t]*$/iu;

/** Holds a file's first lines until it is clear where the header is and what separates its fields. */
export class Opening implements Stage<Records> {
  dialect: Dialect | undefined;
  private held: Records | undefined;
  private declared: string | undefined;
  private hasLooked = false;

  constructor(
    private readonly options: CsvOptions,
    private readonly loading: Loading,
  ) {}

  get patience(): number | undefined {
    if (!this.held) return undefined;
    return isInDoubt(this.candidates(this.held)[0], this.loading.wantedColumns) ? DOUBTFUL_QUIET_MS : QUIET_MS;
  }

  push(batch: Records, emit: Emit<Records>): void {
    if (this.dialect) {
      emit(batch);
      return;
    }
    const lines = this.held ? batch : this.skipStart(batch);
    if (!this.held && lines.count === 0) return;
    this.held = this.held ? concatRecords([this.held, lines]) : lines;
    const isFull = this.held.count >= WINDOW || this.held.bytes.length - this.held.spans[0] > WINDOW_BYTES;
    if (lines.count === 0 && !isFull) return;
    const rows = this.candidates(this.held);
    if (isFull || this.isEnough(rows)) this.decide(rows, emit);
  }

  /** On a live stream a row must come out now, so the verdict rests on the rows so far. */
  release(emit: Emit<Records>): void {
    const rows = this.held ? this.candidates(this.held) : [];
    const open = rows.findIndex((row) => row.isOpen);
    if (open >= 0) rows.length = open;
    const mayBeTitled = rows.length === 2 && rows[0].cells.length === 1 && looksLikeTitle(rows);
    if (rows.length > 1 && !mayBeTitled) this.decide(rows, emit);
  }

  end(emit: Emit<Records>): void {
    if (this.held) this.decide(this.candidates(this.held), emit);
  }

  private get guesses(): boolean {
    return this.options.skip_rows === undefined && headerRowOf(this.options) !== "no_header";
  }

  /** Drops what `skip_rows` names, leading blank rows and a `sep=` line. */
  private skipStart(lines: Records): Records {
    let index = 0;
    for (; index < lines.count; index++) {
      const text = startOf(lines, index);
      const declared = this.hasLooked ? undefined : SEPARATOR_LINE.exec(text)?.[1];
      this.declared ??= declared;
      if (recordLine(lines, index) <= (this.options.skip_rows ?? 0) || text.trim() === "") continue;
      this.hasLooked = true;
      if (
        declared === undefined &&
        fieldsOf(Buffer.from(text), dialectOf(text, this.options, this.declared)).length > 0
      )
        break;
      if (declared === undefined && text.length > 1000) break;
    }
    return sliceRecords(lines, index);
  }

  private isEnough(rows: readonly Candidate[]): boolean {
    if (rows.length === 0 || rows.some((row, index) => row.isOpen && (index === 0 || this.guesses))) return false;
    return !this.guesses || rows.length > EVIDENCE_ROWS || isSurelyHeader(rows[0], this.loading.wantedColumns);
  }

  private candidates(lines: Records): Candidate[] {
    const quote = this.options.quotechar ?? '"';
    let count = Math.min(lines.count, WINDOW);
    while (lines.spans[SPAN * (count - 1)] - lines.spans[0] > WINDOW_BYTES) count--;
    const rows: Candidate[] = [];
    let nextLine = recordLine(lines, 0);
    for (let index = 0; index < count && rows.length <= (this.guesses ? EVIDENCE_ROWS : 0); index++) {
      const flips = (line: number): boolean => startOf(lines, line).split(quote).length % 2 === 0;
      let last = index;
      let isOpen = flips(index) && opensField(startOf(lines, index), quote);
      while (isOpen && last + 1 < count) isOpen = !flips(++last);
      if (isOpen) last = index;
      const bytes = lines.bytes
        .subarray(lines.spans[SPAN * index], lines.spans[SPAN * last + 1])
        .subarray(0, WINDOW_BYTES);
      const text = bytes.toString();
      const dialect = this.dialectFor(bytes, text, rows[0]);
      const cells = fieldsOf(bytes, dialect).map((cell) => cell.trim());
      const fields = cells.length;
      while (cells.at(-1) === "") cells.pop();
      if (cells.length > 0 || index === 0) {
        rows.push({ cells, fields, followsBlank: recordLine(lines, index) > nextLine, index, text, dialect, isOpen });
        nextLine = recordLine(lines, last) + 1;
      }
      index = last;
      if (index === 0 && !isOpen && isSurelyHeader(rows[0], this.loading.wantedColumns)) break;
    }
    return rows;
  }

  /** A row that fits under the first is read as that is, however many other separators its values hold. */
  private dialectFor(bytes: Buffer, text: string, first: Candidate | undefined): Dialect {
    const isTable = first && first.cells.length > 1 && !first.text.includes(`${first.dialect.separator} `);
    const own = dialectOf(text, this.options, this.declared);
    if (!isTable || own.separator === first.dialect.separator) return own;
    return fieldsOf(bytes, first.dialect).length === first.fields ? first.dialect : own;
  }

  private decide(rows: readonly Candidate[], emit: Emit<Records>): void {
    const lines = this.held as Records;
    const { reading, wantedColumns } = this.loading;
    const header = this.guesses ? findHeader(rows, wantedColumns) : 0;
    if (header > 0) {
      const skipped = rows.slice(0, header).map((row) => preview(row.text, 200));
      const skipRows = recordLine(lines, rows[header].index) - 1;
      const advice = `Set "skip_rows": ${skipRows} to confirm this, or "skip_rows": 0 if the first row is the header.`;
      reading.warn(
        "title_rows_skipped",
        `skipped ${skipped.join(", ")} above the header. ${advice}`,
        recordLine(lines, 0),
      );
    } else if (this.guesses && looksLikeTitle(rows)) {
      const message = `the header ${preview(rows[0].text)} looks like a title. If it is, set "skip_rows" to the number of lines above the real header.`;
      reading.warn("header_looks_like_title", message, recordLine(lines, 0));
    }
    this.dialect = rows[header].dialect;
    this.held = undefined;
    emit(sliceRecords(lines, rows[header].index));
  }
}

/** Enough of a line to judge it by. Splitting one of many megabytes could fill the heap. */
function startOf(lines: Records, index: number): string {
  return recordBytes(lines, index).toString("utf8", 0, WINDOW_BYTES);
}

/** Whether a quote stands where a field could start; one within a field, as in `5" disk`, is plain text. */
function opensField(text: string, quote: string): boolean {
  return text
    .split(quote)
    .slice(0, -1)
    .some((before, index) => (index === 0 && before === "") || /[^\p{L}\p{N}]$/u.test(before));
}
