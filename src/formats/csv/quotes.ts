// Signs that a file does not use quotes as the config assumes. Its rows are still read as Python reads them.
import type { Loading } from "../format.ts";
import { recordLine, recordText } from "../record-lists.ts";
import { type Records, SPAN } from "../records.ts";
import type { CsvDialect } from "./dialect.ts";

const LF = 10;
const CR = 13;
const PLAIN_QUOTES = 'If quotes are plain text in this file, set "quotechar": "".';

/** For a field whose closing quote ends at `closedAt`, before the field does. */
export function warnOfStrayQuote(field: Buffer, closedAt: number, dialect: CsvDialect, loading: Loading, line: number) {
  if (field.subarray(closedAt).every((byte) => byte === 0x20)) return;
  if (field.subarray(0, closedAt).includes(`\\${dialect.quote}`)) {
    const advice = 'If this file escapes quotes so, set "escapechar": "\\\\".';
    loading.warn("backslash_quote", `a quote after a backslash closes its field early. ${advice}`, line);
  } else
    loading.warn("stray_quote", `text follows a closing quote, so the field loses its quotes. ${PLAIN_QUOTES}`, line);
}

/** Warns of a row that spans lines if its first and last line each look like a whole row of `width` fields. */
export function warnIfFolded(rows: Records, index: number, width: number, dialect: CsvDialect, loading: Loading): void {
  if (width < 2 || dialect.quote === "") return;
  const { bytes, spans } = rows;
  if (separatorsInLastLine(bytes, spans[SPAN * index], spans[SPAN * index + 1], dialect.separatorByte) < width - 1)
    return;

  const lines = recordText(rows, index).split(/\r\n?|\n/);
  // In prose, a space follows each comma and semicolon.
  const isRow = (line: string) => line.replace(/[,;] /g, "").split(dialect.separator).length === width;
  if (!lines[0].includes(dialect.quote) || !isRow(lines[0]) || !isRow(lines[lines.length - 1])) return;
  // One comma in a second line is common in an address. Rows are likelier only if both lines start with a number.
  if (width === 2 && lines.length === 2 && dialect.separator === "," && !lines.every((line) => /^\d/.test(line)))
    return;
  const message = `quotes make one row of ${lines.length} lines that look like rows of their own. ${PLAIN_QUOTES}`;
  loading.warn("folded_rows", message, recordLine(rows, index));
}

/** Rules most rows out without making a string. A row of one line gives 0. */
function separatorsInLastLine(bytes: Buffer, start: number, end: number, separator: number): number {
  let count = 0;
  for (let at = end - 1; at >= start; at--) {
    const byte = bytes[at];
    if (byte === separator) count++;
    else if (byte <= CR && (byte === LF || byte === CR)) return count;
  }
  return 0;
}
