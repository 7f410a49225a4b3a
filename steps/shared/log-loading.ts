// Joins a log format to the engine: its framing, and the operation that fills a row from its record.

import type { Framing, TextSource } from "../../src/formats/format.ts";
import { type Header, HeaderFraming, placeOfHeader } from "../../src/formats/logs/header-framing.ts";
import type { LineContext, LineReader } from "../../src/formats/logs/line-reader.ts";
import type { LogFormat } from "../../src/formats/logs/log-format.ts";
import { textLoader } from "../../src/formats/text-loader.ts";
import type { Limits } from "../../src/lib/limits.ts";
import type { Instant } from "../../src/lib/time/instant.ts";
import { preview } from "../../src/lib/values/text.ts";
import { Column } from "../../src/row/names.ts";
import type { Origin } from "../../src/row/origin.ts";
import type { Row } from "../../src/row/row.ts";
import type { StepBuilder } from "../../src/step/builder.ts";
import type { StepHandle } from "../../src/step/handle.ts";
import { cutFields } from "../../src/step/kernel/fields.ts";
import { withKernel } from "../../src/step/kernel/form.ts";
import type { Work } from "../../src/step/kinds.ts";
import { fileTimeReader } from "./time-window.ts";

/** A record with more columns is weighed before they are made. */
const FEW_COLUMNS = 100;

export function logLoading(name: string, format: LogFormat, step: StepBuilder): Work["load"] {
  const { handle } = step;
  const { headers, stages, layout } = format;
  const declared = new Map(format.columns.map((column) => [column, step.writes(column)]));
  if (format.hasOtherColumns) step.writesUnknown();
  for (const column of format.timeColumns) step.writesTime(column);
  const columnOf = (column: string): Column => declared.get(column) ?? new Column(column);
  const fileTime = fileTimeReader('log_load\'s year "file_date"');
  // A source's batches are transformed one at a time, so its rows lie under the headers that its loader had last.
  const readersInUse = new WeakMap<Origin, (line: number) => LineReader>();
  // Most records have the names of the one before.
  let columns: Column[] = [];

  const fill = (row: Row): void => {
    const text = row.recordText();
    const read = (headers && readersInUse.get(row.origin)?.(row.line)) || format.read;
    const fields = read(text, new RowContext(row, handle, fileTime));
    if (typeof fields === "string") {
      handle.reject(row, "no_match", `the line does not fit the format ${name}: ${fields}. It is ${preview(text)}`);
      return;
    }
    const { names, values } = fields;
    if (names.length > FEW_COLUMNS && !row.makeRoom(names.length, text.length / names.length)) return;
    for (let index = 0; index < values.length; index++) {
      if (columns[index]?.name !== names[index]) columns[index] = columnOf(names[index]);
      const value = values[index];
      if (value !== undefined) row.set(columns[index], value);
    }
    if (columns.length > FEW_COLUMNS) columns = [];
  };

  const framing = ({ reading }: TextSource, savedHeader?: string): Framing => {
    if (headers) return new HeaderFraming(headers, savedHeader);
    const warn = (code: string, message: string, line: number): void => reading.warn(code, message, line);
    return { stages: stages?.({ recordBytes: reading.limits.recordBytes, warn }) };
  };

  return {
    needsEmptyLines: false,
    ...((headers || stages) && {
      start: (source) => framing(source),
      resume: (source, { header }) => ({ framing: framing(source, header) }),
    }),
    loader(inForce) {
      const load = textLoader(true);
      if (!headers) return load;
      const readerAt = readersUnder((inForce ?? []) as readonly Header[], headers.readerFor, format.read);
      return (records, loading) => {
        readersInUse.set(loading.origin, readerAt);
        return load(records, loading);
      };
    },
    afterLoad: withKernel(layout && cutFields(layout, columnOf), fill),
  };
}

function readersUnder(headers: readonly Header[], readerFor: (header: string) => LineReader, aboveAll: LineReader) {
  let last = { place: -1, read: aboveAll };
  return (line: number): LineReader => {
    const place = placeOfHeader(headers, line);
    if (place !== last.place) last = { place, read: place < 0 ? aboveAll : readerFor(headers[place].text) };
    return last.read;
  };
}

class RowContext implements LineContext {
  constructor(
    private readonly row: Row,
    private readonly handle: StepHandle,
    private readonly fileTime: (origin: Origin) => Instant,
  ) {}

  get limits(): Readonly<Limits> {
    return this.row.origin.limits;
  }

  warn(code: string, message: () => string): void {
    this.handle.warn(this.row, code, message);
  }

  fileDate(): Instant {
    return this.fileTime(this.row.origin);
  }
}
