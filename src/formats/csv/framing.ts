import { isUtf8 } from "node:buffer";
import { SourceError } from "../../lib/errors.ts";
import type { Framing, Loader, TextSource } from "../format.ts";
import { recordBytes, recordLine, sliceRecords } from "../record-lists.ts";
import type { Records } from "../records.ts";
import type { Emit, Stage } from "../stage.ts";
import { type CsvDialect, type CsvOptions, headerRowOf } from "./dialect.ts";
import { fieldsOf } from "./fields.ts";
import { Header, tidyHeader } from "./header.ts";
import { HeaderFinder } from "./header-finder.ts";
import { type CsvLayout, loadCsv, TOO_MANY_FIELDS } from "./loader.ts";
import { HeaderRepeats } from "./repeats.ts";
import { RowJoiner } from "./rows.ts";

/** Finds one source's dialect and header, and joins its lines into rows. Its layout is fixed before the first row. */
export class CsvFraming implements Framing, CsvLayout {
  readonly stages: readonly Stage<Records>[];
  readonly headerLines: number;
  readonly byWidth = new Map<number, Header>();
  primary: Header;
  private readonly headerFinder: HeaderFinder;
  private awaitsHeader: boolean;
  private repeats: HeaderRepeats | undefined;

  constructor(
    private readonly options: CsvOptions,
    private readonly source: TextSource,
  ) {
    for (const names of options.headers ?? []) this.byWidth.set(names.length, new Header(names));
    this.primary = new Header(options.primary_header ?? []);
    this.awaitsHeader = headerRowOf(options) !== "no_header";
    this.headerLines = this.awaitsHeader ? 1 : 0;
    this.headerFinder = new HeaderFinder(options, source);
    const joiner = new RowJoiner(() => this.dialect, source.reading.limits.recordBytes, source.nulLines);
    const headers: Stage<Records> = {
      push: (rows, emit) => this.takeHeader(rows, emit),
      end: (emit) => this.repeats?.end(emit),
      pause: () => this.repeats?.pause() ?? false,
    };
    this.stages = [this.headerFinder, joiner, headers];
  }

  readonly isBlank = (records: Records, index: number): boolean => this.dialect.isBlank(recordBytes(records, index));

  readonly load: Loader = (records, loading) => loadCsv(records, this, loading);

  /** `HeaderFinder` lets no line through before it has found this. */
  get dialect(): CsvDialect {
    return this.headerFinder.dialect as CsvDialect;
  }

  private takeHeader(rows: Records, emit: Emit<Records>): void {
    if (!this.awaitsHeader || rows.count === 0) {
      if (this.repeats) this.repeats.push(rows, emit);
      else emit(rows);
      return;
    }
    this.awaitsHeader = false;
    if (headerRowOf(this.options) === "use") {
      const header = this.readHeader(rows);
      if (!this.options.primary_header) this.primary = header;
      else if (!this.byWidth.has(header.names.length)) this.byWidth.set(header.names.length, header);
    }
    this.repeats = new HeaderRepeats(
      recordBytes(rows, 0),
      this.headerFinder.preamble,
      this.dialect,
      this.source.reading,
    );
    this.repeats.push(sliceRecords(rows, 1), emit);
  }

  /** Without its header no row can be named, so a fault here fails the source. */
  private readHeader(rows: Records): Header {
    const { name, reading, wantedColumns } = this.source;
    const bytes = recordBytes(rows, 0);
    const line = recordLine(rows, 0);
    const fields = fieldsOf(bytes, this.dialect);
    const fault = rows.faults?.get(0) ?? (isUtf8(bytes) ? undefined : this.source.explainInvalid(bytes));
    const problem = fault?.message ?? (fields.length === 0 ? TOO_MANY_FIELDS.message : undefined);
    if (problem) throw new SourceError("bad_header", name, `the header on line ${line} cannot be read: ${problem}`);
    return new Header(tidyHeader(fields, wantedColumns, reading, line));
  }
}
