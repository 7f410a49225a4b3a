import { isUtf8 } from "node:buffer";
import { kernel } from "../../kernel/kernel.ts";
import {
  BLANK,
  CELL,
  DELETED,
  MOST_FIELDS,
  QUOTED,
  SCANNED,
  TOO_WIDE,
  UNFINISHED,
  VALUE,
} from "../../kernel/layout.ts";
import { SourceError } from "../../lib/errors.ts";
import { currentNames } from "../../row/names.ts";
import type { Page } from "../../row/page.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { Loader, Loading } from "../format.ts";
import { recordBytes, recordLine, sliceRecords } from "../record-lists.ts";
import { type Fault, type Records, SPAN } from "../records.ts";
import { rejectedRow, reserveCells, scannedRow, scanRecords } from "../scan.ts";
import type { Emit, Stage } from "../stage.ts";
import { type CsvOptions, type Dialect, headerRowOf } from "./dialect.ts";
import { earlyClose, fieldsOf, unquote } from "./fields.ts";
import { Header, tidyHeader } from "./header.ts";
import { Opening } from "./opening.ts";
import { warnIfFolded, warnOfStrayQuote } from "./quotes.ts";
import { HeaderRepeats } from "./repeats.ts";
import { RowJoiner } from "./rows.ts";

const TOO_MANY: Fault = {
  code: "record_too_large",
  message: `the row has more than ${MOST_FIELDS} fields. Check the delimiter.`,
};

export class CsvLoader implements Loader {
  readonly stages: readonly Stage<Records>[];
  readonly headerLines: number;
  private readonly opening: Opening;
  /** Headers that are chosen by a row's number of fields. */
  private readonly byWidth = new Map<number, Header>();
  private primary: Header;
  private awaitsHeader: boolean;
  private repeats: HeaderRepeats | undefined;

  constructor(
    private readonly options: CsvOptions,
    private readonly loading: Loading,
  ) {
    for (const names of options.headers ?? []) this.byWidth.set(names.length, new Header(names));
    this.primary = new Header(options.primary_header ?? []);
    this.awaitsHeader = headerRowOf(options) !== "no_header";
    this.headerLines = this.awaitsHeader ? 1 : 0;
    this.opening = new Opening(options, loading);
    const joiner = new RowJoiner(() => this.dialect, loading.origin.limits.recordBytes);
    this.stages = [this.opening, joiner, { push: (rows, emit) => this.takeHeader(rows, emit) }];
  }

  isBlank(records: Records, index: number): boolean {
    return this.dialect.isBlank(recordBytes(records, index));
  }

  load(records: Records): PageRow[] {
    const { loading, primary } = this;
    const { count, spans, faults } = records;
    const names = currentNames();
    const width = primary.names.length;
    this.dialect.use();
    const page = scanRecords(records, loading, names, (spansAt, scannedAt, idsAt) => {
      const cellsAt = kernel.put(idsAt, primary.ids(names, width), width);
      reserveCells(cellsAt, records.bytes.length + 1, records, loading);
      return {
        cellsAt,
        used: kernel.run.splitCsv(spansAt, count, scannedAt, cellsAt, loading.spareCells, idsAt, width),
      };
    });

    const rows: PageRow[] = [];
    for (let index = 0; index < count; index++) {
      const status = page.scanned[SCANNED * index];
      const fault = faults?.get(index) ?? (status === TOO_WIDE ? TOO_MANY : undefined);
      if (fault) rows.push(rejectedRow(page, index, fault, loading));
      else if (status !== BLANK) {
        rows.push(this.finish(page, index, status));
        const isOneLine = index + 1 < count && spans[SPAN * index + SPAN + 2] === spans[SPAN * index + 2] + 1;
        if (!isOneLine)
          warnIfFolded(records, index, page.scanned[SCANNED * index + 2] - 1, this.dialect, loading.reading);
      }
    }
    return rows;
  }

  private get dialect(): Dialect {
    return this.opening.dialect as Dialect;
  }

  private finish(page: Page, index: number, status: number): PageRow {
    const { cells, scanned } = page;
    const first = scanned[SCANNED * index + 1] * CELL;
    const width = scanned[SCANNED * index + 2] - 1;
    const header = (this.byWidth.size > 0 && this.byWidth.get(width)) || this.primary;
    scanned[SCANNED * index + 5] ^= header.hash;
    if (header !== this.primary || width > header.names.length) {
      const ids = header.ids(page.names, width);
      for (let field = 0; field < width; field++) cells[first + field * CELL] = ids[field];
      scanned[SCANNED * index + 6] = 0;
    }
    for (let cell = first; status === UNFINISHED && cell < first + width * CELL; cell += CELL) {
      if (cells[cell + 1] !== QUOTED) continue;
      const start = cells[cell + 2];
      cells[cell + 1] = VALUE;
      cells[cell + 2] = page.values.push(unquote(page.bytes, start, cells[cell + 3])) - 1;
      if (earlyClose() === 0) continue;
      const field = page.bytes.subarray(start, cells[cell + 3]);
      warnOfStrayQuote(field, earlyClose(), this.dialect, this.loading.reading, page.records.line(index));
    }
    for (const field of header.blanks) {
      if (field >= width) break;
      const cell = first + field * CELL;
      if (cells[cell + 1] !== VALUE && cells[cell + 2] === cells[cell + 3]) cells[cell] = DELETED;
    }
    const row = scannedRow(page, index, this.loading.spareCells);
    if (width !== header.names.length) this.warnOfWidth(row, width);
    return row;
  }

  private warnOfWidth(row: PageRow, width: number): void {
    const wanted = this.primary.names.length;
    if (wanted === 0 && this.byWidth.size === 0) return;
    const [code, result] =
      width > wanted
        ? ["extra_fields", `the rest are named from field_${wanted} on`]
        : ["short_row", "it lacks the later columns"];
    this.loading.reading.warn(code, `the row has ${width} fields and the header ${wanted}; ${result}.`, row.line);
  }

  private takeHeader(rows: Records, emit: Emit<Records>): void {
    if (!this.awaitsHeader || rows.count === 0) {
      emit(this.repeats?.remove(rows) ?? rows);
      return;
    }
    this.awaitsHeader = false;
    if (headerRowOf(this.options) === "use") {
      const header = this.readHeader(rows);
      if (!this.options.primary_header) this.primary = header;
      else if (!this.byWidth.has(header.names.length)) this.byWidth.set(header.names.length, header);
    }
    this.repeats = new HeaderRepeats(recordBytes(rows, 0), this.opening.preamble, this.dialect, this.loading.reading);
    emit(this.repeats.remove(sliceRecords(rows, 1)));
  }

  /** Without its header no row can be named, so a fault here fails the source. */
  private readHeader(rows: Records): Header {
    const { origin, reading, wantedColumns } = this.loading;
    const bytes = recordBytes(rows, 0);
    const line = recordLine(rows, 0);
    const fields = fieldsOf(bytes, this.dialect);
    const fault = rows.faults?.get(0) ?? (isUtf8(bytes) ? undefined : this.loading.explainInvalid(bytes));
    const problem = fault?.message ?? (fields.length === 0 ? TOO_MANY.message : undefined);
    if (problem)
      throw new SourceError("bad_header", origin.name, `the header on line ${line} cannot be read: ${problem}`);
    return new Header(tidyHeader(fields, wantedColumns, reading, line));
  }
}
