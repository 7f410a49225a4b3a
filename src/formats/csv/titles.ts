// Tells title and export-detail rows from the header. A wrong guess swallows a record, so each rule needs evidence.

/** One of a file's first rows that is not blank. */
export interface OpeningRow {
  /** Trimmed, and without the empty cells that spreadsheets pad a short row with. */
  readonly cells: readonly string[];
  /** The number of fields, padding included. */
  readonly fields: number;
  readonly followsBlank: boolean;
}

export const EVIDENCE_ROWS = 20;
const MOST_BARE_DETAILS = 4;

const NUMBER = /^[-+(]?[$€£¥]?\s?\.?\d[\d\s.,':/TZ+-]*(?:e[-+]?\d+|[%€)]|[AaPp][Mm]|UTC|GMT)?$/;
const SPELLED_DATE = /^(?:\p{L}{3,9},? )?(?:\d{1,2}[ -]\p{L}{3,9}\.?[ -]\d{2,4}|\p{L}{3,9}\.? \d{1,2},? \d{4})/u;
/** Tables with a column for each year, month or day are headed by these. */
const PERIOD = /^(?:19|20)\d\d(?:-\d\d){0,2}$/;

/** The index of the header among `rows`. `wanted` holds the columns that the config names. */
export function findHeader(rows: readonly OpeningRow[], wanted: readonly string[]): number {
  if (rows.length < 2 || isSurelyHeader(rows[0], wanted)) return 0;
  const indexes = [...rows.keys()].slice(1, EVIDENCE_ROWS);
  const named = namedIn(rows[0], wanted);
  // A row's shape is weaker evidence than the config's columns in the first row.
  const rivals = indexes.filter((index) => namedIn(rows[index], wanted) >= named);
  const afterBlank = rivals.filter((index) => isHeaderAfterBlank(rows, index));
  return (
    (named === 0 ? indexes.find((index) => hasWantedColumns(rows[index], rows[0], wanted)) : undefined) ??
    // Export details may come in several blocks, each wider than the last.
    afterBlank.at(-1) ??
    rivals.find((index) => isTitledHeader(rows, index)) ??
    0
  );
}

/** No later row could change the verdict, so there is no need to wait for any. */
export function isSurelyHeader(first: OpeningRow, wanted: readonly string[]): boolean {
  const named = namedIn(first, wanted);
  return named > 0 && (named > 1 ? 2 * named > wanted.length : wanted.length === 1 && first.cells.length > 2);
}

/** True if the config names columns and the first row has none of them. */
export function mayHaveLaterHeader(first: OpeningRow, wanted: readonly string[]): boolean {
  return wanted.length > 0 && namedIn(first, wanted) === 0;
}

export function looksLikeTitle(rows: readonly OpeningRow[]): boolean {
  if (rows.length < 2) return false;
  const { length } = rows[0].cells;
  if (length === 1) return rows.slice(1, 4).some((row) => row.cells.length > 1);
  return rows.slice(1, 4).some((row) => row.cells.length > length + 1 && isLabels(row));
}

/** Whether the file seems to have no header: its first row has numbers or dates just where the next has. */
export function looksLikeRecord([first, next]: readonly OpeningRow[], wanted: readonly string[]): boolean {
  if (!next || namedIn(first, wanted) > 0 || !first.cells.some(isNumberOrDate) || isUnlike(first, next)) return false;
  return first.cells.every((cell, at) => !isNumberOrDate(cell) || isNumberOrDate(next.cells[at] ?? ""));
}

function hasWantedColumns(row: OpeningRow, first: OpeningRow, wanted: readonly string[]): boolean {
  const named = namedIn(row, wanted);
  if (2 * named <= wanted.length || !(isLabels(row) || isMostlyWords(row))) return false;
  if (named > 1) return true;
  // Under a full-width first row, a lone match may be a value that happens to spell a column.
  const extra = row.cells.length - first.cells.length;
  return extra > 0 || (extra === 0 && (row.followsBlank || !isLabels(first)));
}

/** Whether a blank row separates narrow rows from this wider one, which looks like neither a record nor a footer. */
function isHeaderAfterBlank(rows: readonly OpeningRow[], index: number): boolean {
  const [above, row, below] = [rows.slice(0, index), rows[index], rows.slice(index + 1)];
  const widest = Math.max(...above.map(({ cells }) => cells.length));
  if (!row.followsBlank || row.cells.length <= widest || holdsTable(above)) return false;
  const isWide = ({ fields }: OpeningRow): boolean => fields > widest;
  // With nothing below it, a long run of rows above is more likely the data.
  if (below.length > 0 ? 2 * below.filter(isWide).length < below.length : above.length > MOST_BARE_DETAILS)
    return false;
  return isLabels(row) || (isMostlyWords(row) && isUnlike(row, below[0]));
}

/** Whether a row that holds numbers differs from the next as a header does: words above numbers, or a lone year. */
function isUnlike({ cells }: OpeningRow, next: OpeningRow | undefined): boolean {
  const under = (at: number): string => next?.cells[at] ?? "";
  if (cells.some((cell, at) => !isNumberOrDate(cell) && isNumberOrDate(under(at)))) return true;
  return cells.every((cell, at) => !isNumberOrDate(cell) || (PERIOD.test(cell) && !PERIOD.test(under(at))));
}

/**
 * Whether the rows hold data. Export details are label and value pairs, so rows under a row of labels count as data if
 * they start with a number, or are wider and hold one.
 */
function holdsTable(rows: readonly OpeningRow[]): boolean {
  const isRecord = ({ cells }: OpeningRow, width: number): boolean =>
    cells.length === width && (width > 2 ? cells.some(isNumberOrDate) : isNumberOrDate(cells[0]));
  return rows.some(
    (row, index) =>
      row.cells.length > 1 && isLabels(row) && rows.slice(index + 1).some((later) => isRecord(later, row.cells.length)),
  );
}

/** Whether this is a row of distinct words, with only one-cell rows above it, and a number or a date below it. */
function isTitledHeader(rows: readonly OpeningRow[], index: number): boolean {
  const filled = rows[index].cells.filter((cell) => cell !== "");
  return (
    filled.length > 1 &&
    new Set(filled).size === filled.length &&
    isLabels(rows[index]) &&
    rows.slice(0, index).every(({ cells }) => cells.length <= 1) &&
    rows[index + 1]?.fields > 1 &&
    rows[index + 1].cells.some(isNumberOrDate)
  );
}

function namedIn({ cells }: OpeningRow, wanted: readonly string[]): number {
  const names = new Set(cells.map((cell) => cell.toLowerCase()));
  return wanted.filter((name) => names.has(name.toLowerCase())).length;
}

/** Whether the row could be a header: only words, or a word followed by words and several years, months or days. */
function isLabels({ cells }: OpeningRow): boolean {
  const numbers = cells.filter(isNumberOrDate);
  if (numbers.length === 0) return true;
  return numbers.length > 1 && !isNumberOrDate(cells[0]) && numbers.every((cell) => PERIOD.test(cell));
}

function isMostlyWords({ cells }: OpeningRow): boolean {
  return 2 * cells.filter((cell) => cell !== "" && !isNumberOrDate(cell)).length >= cells.length;
}

function isNumberOrDate(cell: string): boolean {
  return NUMBER.test(cell) || SPELLED_DATE.test(cell);
}
