// What every loader of lines does: hash the records, have them scanned, and make a page of the result.
import { isUtf8 } from "node:buffer";
import { after, kernel } from "../kernel/kernel.ts";
import { CELL, SCANNED } from "../kernel/layout.ts";
import type { Names } from "../row/names.ts";
import { borrowCells, Page, type RecordList } from "../row/page.ts";
import { PageRow } from "../row/page-row.ts";
import type { Loading } from "./format.ts";
import { recordBytes, recordLine, recordText } from "./record-lists.ts";
import { type Fault, type Records, SPAN } from "./records.ts";

/** Fills `scanned` and `cells` in kernel memory, and returns the number of cells used. */
export type BatchScanner = (spansAt: number, scannedAt: number, freeAt: number) => { cellsAt: number; used: number };

class SourceRecords implements RecordList {
  readonly spans: Int32Array;

  constructor(
    private readonly records: Records,
    private readonly loading: Loading,
  ) {
    this.spans = records.spans;
  }

  line(index: number): number {
    return recordLine(this.records, index);
  }

  text(index: number): string {
    return recordText(this.records, index);
  }

  raw(index: number): string | Buffer {
    const bytes = recordBytes(this.records.original ?? this.records, index);
    return isUtf8(bytes) ? bytes.toString() : this.loading.rawBytes(bytes);
  }
}

export function scanRecords(records: Records, loading: Loading, names: Names, scanner: BatchScanner): Page {
  const { bytes, count } = records;
  const spansAt = kernel.load(bytes);
  const scannedAt = kernel.put(spansAt, records.spans, SPAN * count);
  const freeAt = after(scannedAt, 4 * SCANNED * count);
  kernel.reserve(freeAt);
  kernel.run.hashRecords(spansAt, count, scannedAt);
  const { cellsAt, used } = scanner(spansAt, scannedAt, freeAt);
  const scanned = kernel.take(scannedAt, SCANNED * count);
  const list = new SourceRecords(records, loading);
  const cells = borrowCells(used * CELL);
  cells.set(kernel.words.subarray(cellsAt >> 2, (cellsAt >> 2) + used * CELL));
  return new Page(loading.origin, names, list, bytes, scanned, cells, used * CELL);
}

/** Room in kernel memory for so many cells, and for each record's token and spare cells. */
export function reserveCells(at: number, cells: number, records: Records, loading: Loading): void {
  kernel.reserve(at + 4 * CELL * (cells + records.count * (loading.spareCells + 2)));
}

/** Call it once the cells have their final names, since it merges repeated ones. */
export function scannedRow(page: Page, index: number, spareCells: number): PageRow {
  const first = page.scanned[SCANNED * index + 1] * CELL;
  const end = first + page.scanned[SCANNED * index + 2] * CELL;
  const row = new PageRow(page, index, first, end, end + spareCells * CELL);
  row.nameBits = page.scanned[SCANNED * index + 6];
  if (row.nameBits === 0) row.merge();
  return row;
}

export function emptyRow(page: Page, index: number): PageRow {
  return new PageRow(page, index, 0, 0, 0);
}

export function rejectedRow(page: Page, index: number, fault: Fault, { step }: Pick<Loading, "step">): PageRow {
  const row = emptyRow(page, index);
  row.fate = {
    kind: "rejected",
    by: fault.by ?? step,
    code: fault.code,
    message: fault.message,
    truncated: fault.truncated,
  };
  return row;
}
