// Tells title and export-detail rows from the header. A wrong guess swallows a record, so each rule needs evidence.

/** One of a file's first rows that is not blank. */
export interface OpeningRow {
  /** Trimmed, and without the empty cells that spreadsheets pad a short row with. */
  readonly cells: readonly string[];
  readonly followsBlank: boolean;
}

export const EVIDENCE_ROWS = 20;

const NUMBER_OR_DATE =
  /^[-+$€£(]?\s?\.?\d[\d\s.,:/TZ+-]*[%€)]?$|^\d{1,2}[ -]\p{L}{3,9}\.?[ -]\d{2,4}|^\p{L}{3,9}\.? \d{1,2},? \d{4}/u;

/** The index of the header among `rows`. `wanted` holds the columns that the config names. */
export function findHeader(rows: readonly OpeningRow[], wanted: readonly string[]): number {
  const candidates = rows.slice(0, EVIDENCE_ROWS);
  if (candidates.length < 2 || isSurelyHeader(rows[0], wanted)) return 0;
  if (namedIn(rows[0], wanted) === 0) {
    const named = candidates.findIndex(
      (row) => 2 * namedIn(row, wanted) > wanted.length && isNames(row, 1) && row.cells.length >= rows[0].cells.length,
    );
    // Under a full-width first row, a lone match may be a value that happens to spell a column.
    if (
      named > 0 &&
      (namedIn(rows[named], wanted) > 1 ||
        rows[named].cells.length > rows[0].cells.length ||
        !isNames(rows[0], 1) ||
        rows[named].followsBlank)
    )
      return named;
  }
  let widest = 0;
  for (const [index, row] of candidates.entries()) {
    const isWider = index > 0 && row.cells.length > widest;
    if (isWider && row.followsBlank && isNames(row, 2)) return index;
    const isAboveData = rows[index + 1]?.cells.some((cell) => NUMBER_OR_DATE.test(cell));
    if (
      isWider &&
      widest === 1 &&
      isNames(row, 2) &&
      hasDistinctCells(row) &&
      isAboveData &&
      !startsDetails(candidates, index)
    )
      return index;
    widest = Math.max(widest, row.cells.length);
  }
  return 0;
}

/** No later row could change the verdict, so there is no need to wait for any. */
export function isSurelyHeader(first: OpeningRow, wanted: readonly string[]): boolean {
  const named = namedIn(first, wanted);
  return named > 0 && (named > 1 ? 2 * named > wanted.length : wanted.length === 1 && first.cells.length > 2);
}

export function looksLikeTitle(rows: readonly OpeningRow[]): boolean {
  return rows.length > 1 && rows[0].cells.length === 1 && rows.slice(1, 4).some((row) => row.cells.length > 1);
}

/** Whether the rows from `index` on are themselves narrow ones, which a blank row parts from a wider one. */
function startsDetails(rows: readonly OpeningRow[], index: number): boolean {
  const next = rows.findIndex((row, at) => at > index && row.followsBlank);
  return (
    next > 0 && isNames(rows[next], 2) && rows.slice(0, next).every((row) => row.cells.length < rows[next].cells.length)
  );
}

function namedIn({ cells }: OpeningRow, wanted: readonly string[]): number {
  const names = new Set(cells.map((cell) => cell.toLowerCase()));
  return wanted.filter((name) => names.has(name.toLowerCase())).length;
}

/** Whether the row could be a header: most of its cells are words. */
function isNames({ cells }: OpeningRow, least: number): boolean {
  const words = cells.filter((cell) => cell !== "" && !NUMBER_OR_DATE.test(cell));
  return cells.length >= least && 2 * words.length >= cells.length;
}

function hasDistinctCells({ cells }: OpeningRow): boolean {
  const filled = cells.filter((cell) => cell !== "");
  return new Set(filled).size === filled.length && !filled.some((cell) => NUMBER_OR_DATE.test(cell));
}
