import { after, kernel } from "../../kernel/kernel.ts";
import { CELL, MOST_FIELDS, QUOTED, RESULT, SCANNED, UNFINISHED } from "../../kernel/layout.ts";
import type { CsvDialect } from "./dialect.ts";

const NO_HEADER = Int32Array.of(0, 0, -1);

/** The text of a QUOTED cell. Call `dialect.use()` first. */
export function unquote(bytes: Buffer, start: number, end: number): string {
  const out = kernel.load(bytes);
  kernel.reserve(out + end - start);
  return kernel.bytes.toString("utf8", out, kernel.run.unquote(start, end, out));
}

/** If text followed the closing quote of the cell that was last unquoted, its offset in bytes. Otherwise 0. */
export function earlyClose(): number {
  return kernel.words[RESULT >> 2];
}

/** One row's fields as text, for rows that are looked at rather than loaded. A blank row has none. */
export function fieldsOf(row: Buffer, dialect: CsvDialect): string[] {
  dialect.use();
  const spansAt = kernel.load(row);
  const scannedAt = kernel.put(spansAt, Int32Array.of(0, row.length, 0));
  const headerAt = after(scannedAt, 4 * SCANNED);
  const cellsAt = kernel.put(headerAt, NO_HEADER);
  kernel.reserve(cellsAt + 4 * CELL * (Math.min(row.length, MOST_FIELDS) + 3));
  const used = kernel.run.splitCsv(spansAt, 1, scannedAt, cellsAt, 0, headerAt);
  if (kernel.words[scannedAt >> 2] > UNFINISHED) return [];
  const cells = kernel.take(cellsAt, (used - 1) * CELL);
  return Array.from({ length: used - 1 }, (_, field) => {
    const [, kind, start, end] = cells.subarray(field * CELL);
    return kind === QUOTED ? unquote(row, start, end) : row.toString("utf8", start, end);
  });
}
