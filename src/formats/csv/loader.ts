import { kernel } from "../../kernel/kernel.ts";
import {
  BLANK,
  CELL,
  DELETED,
  LOADED,
  MOST_FIELDS,
  QUOTED,
  SCANNED,
  TOO_WIDE,
  VALUE,
  WRITTEN,
} from "../../kernel/layout.ts";
import { currentNames } from "../../row/names.ts";
import type { Page } from "../../row/page.ts";
import type { PageRow } from "../../row/page-row.ts";
import type { Loader, Loading } from "../format.ts";
import { type Fault, type Records, SPAN } from "../records.ts";
import { rejectedRow, reserveCells, scannedRow, scanRecords } from "../scan.ts";
import { CsvDialect, type CsvOptions } from "./dialect.ts";
import { earlyClose, unquote } from "./fields.ts";
import { Header } from "./header.ts";
import { warnIfFolded, warnOfStrayQuote } from "./quotes.ts";

export const TOO_MANY_FIELDS: Fault = {
  code: "record_too_large",
  message: `the row has more than ${MOST_FIELDS} fields. Check the delimiter.`,
};

/** What a source's first lines, and the step's parameters, say about all of its rows. */
export interface CsvLayout {
  readonly separator: string;
  readonly skipsSpace: boolean;
  readonly primary: readonly string[];
  /** Headers that are chosen by a row's number of fields. */
  readonly others: readonly (readonly string[])[];
}

interface Naming {
  readonly dialect: CsvDialect;
  readonly primary: Header;
  readonly byWidth: ReadonlyMap<number, Header>;
}

export function csvLoader({ separator, skipsSpace, primary, others }: CsvLayout, options: CsvOptions): Loader {
  const naming = {
    dialect: new CsvDialect(separator, skipsSpace, options),
    primary: new Header(primary),
    byWidth: new Map(others.map((names) => [names.length, new Header(names)])),
  };
  return (records, loading) => loadCsv(records, naming, loading);
}

function loadCsv(records: Records, naming: Naming, loading: Loading): PageRow[] {
  const { dialect, primary } = naming;
  const { count, spans, faults } = records;
  const names = currentNames();
  const width = primary.names.length;
  dialect.use();
  const page = scanRecords(records, loading, names, (spansAt, scannedAt, headerAt) => {
    const cellsAt = kernel.put(headerAt, primary.forKernel(names, !naming.byWidth.has(width)));
    reserveCells(cellsAt, records.bytes.length + 1, records, loading);
    return {
      cellsAt,
      used: kernel.run.splitCsv(spansAt, count, scannedAt, cellsAt, loading.spareCells, headerAt),
    };
  });

  const rows: PageRow[] = [];
  for (let index = 0; index < count; index++) {
    const status = page.scanned[SCANNED * index];
    const fault = faults?.get(index) ?? (status === TOO_WIDE ? TOO_MANY_FIELDS : undefined);
    if (fault) rows.push(rejectedRow(page, index, fault, loading));
    else if (status !== BLANK) {
      const fields = status === LOADED || status === WRITTEN ? width : page.scanned[SCANNED * index + 2] - 1;
      if (status === LOADED) rows.push(scannedRow(page, index, loading.spareCells));
      else if (status !== WRITTEN) rows.push(finishRow(page, index, naming, loading));
      const isOneLine = index + 1 < count && spans[SPAN * index + SPAN + 2] === spans[SPAN * index + 2] + 1;
      if (!isOneLine) warnIfFolded(records, index, fields, dialect, loading);
    }
  }
  return rows;
}

function finishRow(page: Page, index: number, naming: Naming, loading: Loading): PageRow {
  const { cells, scanned } = page;
  const { primary, byWidth } = naming;
  const first = scanned[SCANNED * index + 1] * CELL;
  const width = scanned[SCANNED * index + 2] - 1;
  const header = (byWidth.size > 0 && byWidth.get(width)) || primary;
  scanned[SCANNED * index + 5] ^= primary.hash ^ header.hash;
  if (header !== primary || width > header.names.length) {
    const ids = header.ids(page.names, width);
    for (let field = 0; field < width; field++) cells[first + field * CELL] = ids[field];
    scanned[SCANNED * index + 6] = 0;
  }
  for (let cell = first; cell < first + width * CELL; cell += CELL) {
    if (cells[cell + 1] !== QUOTED) continue;
    const start = cells[cell + 2];
    cells[cell + 1] = VALUE;
    cells[cell + 2] = page.keep(unquote(page.bytes, start, cells[cell + 3]));
    if (earlyClose() === 0) continue;
    const field = page.bytes.subarray(start, cells[cell + 3]);
    warnOfStrayQuote(field, earlyClose(), naming.dialect, loading, page.records.line(index));
  }
  for (const field of header.blanks) {
    if (field >= width) break;
    const cell = first + field * CELL;
    if (cells[cell + 1] !== VALUE && cells[cell + 2] === cells[cell + 3]) cells[cell] = DELETED;
  }
  const row = scannedRow(page, index, loading.spareCells);
  if (width !== header.names.length) warnOfWidth(row, width, naming, loading);
  return row;
}

function warnOfWidth(row: PageRow, width: number, { primary, byWidth }: Naming, loading: Loading): void {
  const wanted = primary.names.length;
  if (wanted === 0 && byWidth.size === 0) return;
  const [code, result] =
    width > wanted
      ? ["extra_fields", `the rest are named from field_${wanted} on`]
      : ["short_row", "it lacks the later columns"];
  loading.warn(code, `the row has ${width} fields and the header ${wanted}; ${result}.`, row.line);
}
