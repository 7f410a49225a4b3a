// Finds what stands at the top of a table. A row is passed over only on evidence that it is neither header nor record.
import { findHeader } from "../../../src/formats/csv/titles.ts";
import { isPlaceholder } from "../columns.ts";
import { type ColumnHabit, habitsOf, isData, type Row, shapeOf, widthOf } from "./rows.ts";

const MOST_TITLES = 20;
const JUDGED_ROWS = 60;
export const FENCE = "```";
/** What database shells draw around a table. */
const BOX = "+--";
const COMMENT_MARKS = ["#", "//", "-- ", "% "];
/** Tables with a column for each year, month or day are headed by these. */
const PERIOD = /^(?:19|20)\d\d(?:-\d\d){0,2}$/;
/** What Markdown and database shells draw under a header. */
const RULE = /^[\s|+:,;]*[-=]{2}[-=\s|+:,;]*$/;
const UNIT =
  /^[[(].*[\])]$|^(?:[%$€£¥°#-]|°?[CFK]|deg\w*|[kMGmµunchd]?(?:m[23²³]?|g|s|l|L|V|A|Wh?|Hz|Pa|B|J|N|bar)|h|min|sec|pcs|ppm|rpm|dB|lbs?|ft|mph|EUR|USD|GBP|CHF|JPY|UTC|\S{1,4}\/\S{1,4}|(?:yy|dd|mm|hh|YY|DD|MM|HH)[ymdhsYMDHST :./-]*|int(?:eger)?|float|double|number|string|text|date(?:time)?|timestamp|bool(?:ean)?)$/;

/** Words that name a column far more often than they are a value. */
const COLUMN_WORD =
  /(?:^|[^a-z])(?:id|key|(?:first|last|user|sur)?name|type|kind|code|date|time|status|title|text|message|value|label|category|description|event|action|city|country|email|url)s?$/i;

export interface TableTop {
  /** What comments start with. */
  readonly comments: readonly string[];
  readonly titles: readonly Row[];
  /** Unset if the first row is a record. */
  readonly header: Row | undefined;
  /** The header differs from the rows below it, as words do from numbers. */
  readonly isHeaderProven: boolean;
  /** A row under the header that holds units or a rule. */
  readonly legend: Row | undefined;
  /** A first record that may be such a row. */
  readonly doubtful: Row | undefined;
  readonly body: readonly Row[];
}

export function topOf(all: readonly Row[]): TableTop | undefined {
  const comments = commentMarks(all);
  const rows = all.filter(({ text }) => !comments.some((mark) => text.startsWith(mark)));
  if (rows.length === 0) return undefined;
  const at = pastTitles(rows, findHeader(rows.slice(0, MOST_TITLES + 1), []));
  const [first, second] = rows.slice(at);
  const rest = habitsOf(rows.slice(at + 2, at + JUDGED_ROWS));
  const isUnique = (row: Row): boolean => rows.filter(({ text }) => text.startsWith(row.text)).length === 1;
  const legend = second && isLegend(second, rest) && isUnique(second) ? second : undefined;
  // Where files were joined, the header comes again.
  const isHeaderAgain = (row: Row): boolean => row.text === first.text && isWords(row);
  const below = rows.slice(at + (legend ? 2 : 1)).filter((row) => !isHeaderAgain(row));
  const { names, values } = evidenceOf(first, habitsOf(below.slice(0, JUDGED_ROWS)));
  const hasHeader = legend !== undefined || values === 0 || names >= values;
  const mayBeLegend = hasHeader && !legend && second && isWords(second) && evidenceOf(second, rest).names > 1;
  return {
    comments,
    titles: rows.slice(0, at),
    header: hasHeader ? first : undefined,
    isHeaderProven: hasHeader && (names > 0 || legend !== undefined),
    legend,
    doubtful: mayBeLegend ? second : undefined,
    body: hasHeader ? below : [first, ...below],
  };
}

/** Among rows of words, nothing but its own words may tell a header from a record. */
export function mayBeRecord({ header, isHeaderProven, titles, body }: TableTop): boolean {
  if (!header || isHeaderProven || titles.length > 0 || body.length === 0) return false;
  return !header.cells.some((cell) => COLUMN_WORD.test(cell.replace(/(?<=[a-z])(?=[A-Z])/g, " ")));
}

/** A mark counts only if no line that starts with it could be a record, or the header. */
function commentMarks(rows: readonly Row[]): string[] {
  const fences = [FENCE, BOX].filter((mark) => rows[0]?.text.startsWith(mark));
  const marks = COMMENT_MARKS.flatMap((mark) => {
    const marked = rows.filter(({ text }) => text.startsWith(mark));
    const others = rows.filter(({ text }) => !text.startsWith(mark) && !fences.some((fence) => text.startsWith(fence)));
    if (marked.length === 0 || others.length === 0) return [];
    const width = widthOf(others);
    const last = marked.findLast(({ line }) => line < others[0].line);
    const habits = habitsOf(others.slice(1, JUDGED_ROWS));
    if (last?.fields === width && evidenceOf(others[0], habits).values > evidenceOf(others[0], habits).names) return [];
    const spaced = `${mark.trim()} `;
    const isRemark = (row: Row): boolean =>
      row.fields !== width || (row.text.startsWith(spaced) && evidenceOf(row, habits).values === 0);
    const narrower = marked.filter(({ text }) => text.startsWith(spaced));
    // The narrowest mark that will do spares a later record such as "#1,Ann".
    if (narrower.length < marked.length && marked.every(isRemark)) return [mark];
    return narrower.length > 0 && narrower.every(isRemark) ? [spaced] : [];
  });
  return [...fences, ...marks];
}

/** The index of the first row that is no title, export detail or row of group headings. */
function pastTitles(rows: readonly Row[], from: number): number {
  const width = widthOf(rows.slice(from));
  const isLone = ({ filled, cells }: Row): boolean => filled === 1 && (cells[0] !== "" || width > 2);
  for (let at = from + 1; at < Math.min(rows.length, from + MOST_TITLES); at++) {
    const [row, above] = [rows[at], rows.slice(from, at)];
    if (row.filled < 2 || !isWords(row) || RULE.test(row.text)) continue;
    if (above.every(isLone)) return hasGroups(row, rows, at + 1) ? at + 1 : at;
    const habits = habitsOf(rows.slice(at + 1, at + JUDGED_ROWS));
    const { names, values } = evidenceOf(row, habits);
    if (names === 0 || values > 0 || row.fields < width - 1) continue;
    const isDetail = (each: Row): boolean =>
      isLone(each) || (each.fields < width && each.filled <= 2 && row.filled > 2 && !fitsTable(each, habits));
    if (above.slice(0, -1).every(isDetail) && (isDetail(rows[at - 1]) || hasGroups(rows[at - 1], rows, at))) return at;
  }
  const first = rows.findIndex(
    (row, at) => at >= from && (row.fields > 1 || (!row.text.startsWith("#") && isData(row.text))),
  );
  return width > 1 && first >= 0 && first < MOST_TITLES ? first : from;
}

function fitsTable(row: Row, habits: readonly ColumnHabit[]): boolean {
  const { names, values } = evidenceOf(row, habits);
  return values > 0 && names === 0 && (habits[0].isTyped || habits[0].code !== undefined);
}

/** Whether `upper` names groups of columns, and the row at `at` names each of those. */
function hasGroups(upper: Row, rows: readonly Row[], at: number): boolean {
  const lower = rows[at];
  if (!lower || !isWords(lower) || !isWords(upper)) return false;
  const habits = habitsOf(rows.slice(at + 1, at + JUDGED_ROWS));
  const named = upper.cells.slice(upper.cells.findIndex(Boolean));
  const hasSpans = named.some((cell, index) => cell === "" || cell === named[index - 1]);
  const { names, values } = evidenceOf(lower, habits);
  const namesEveryColumn = names === habits.length && new Set(lower.cells).size === names && names > 1;
  const isFuller = upper.cells.length < lower.cells.length || namesEveryColumn;
  return names > 0 && values === 0 && (hasSpans || (isFuller && !isLegend(lower, habits)));
}

function isWords({ cells }: Row): boolean {
  return !cells.some(isData);
}

/** In how many columns the row's cell is unlike the values below it, and in how many it is one of them. */
function evidenceOf({ cells }: Row, habits: readonly ColumnHabit[]): { names: number; values: number } {
  let [names, values] = [0, 0];
  const arePeriods = cells.filter((cell) => PERIOD.test(cell)).length > 1;
  for (const [at, habit] of habits.entries()) {
    const cell = cells[at] ?? "";
    if (cell === "" || isPlaceholder(cell) || habit.values.length === 0) continue;
    if (arePeriods && PERIOD.test(cell) && !habit.values.some((value) => PERIOD.test(value))) names++;
    else if (habit.isTyped ? isData(cell) : habit.values.includes(cell) || shapeOf(cell) === habit.code) values++;
    else if (habit.isTyped || (habit.code !== undefined && !/\d/.test(cell))) names++;
  }
  if (habits.length === 0 && !arePeriods) values = cells.filter(isData).length;
  return { names, values };
}

function isLegend(row: Row, habits: readonly ColumnHabit[]): boolean {
  if (RULE.test(row.text) && row.cells.every((cell) => cell.length !== 2)) return true;
  if (!isWords(row)) return false;
  const cellAt = (at: number): string => row.cells[at] ?? "";
  const measures = habits.flatMap(({ isTyped }, at) => (isTyped && cellAt(at) ? [cellAt(at)] : []));
  const labels = habits.flatMap(({ isTyped, isAlwaysFilled }, at) => (!isTyped && isAlwaysFilled ? [cellAt(at)] : []));
  if (measures.length === 0) return false;
  const areUnits = measures.every((cell) => UNIT.test(cell) && (cell === "-" || !isPlaceholder(cell)));
  if (labels.length > 0 && labels.every((cell) => cell === "")) return areUnits || !measures.some(isPlaceholder);
  const keyless = habits[0].isAlwaysFilled && cellAt(0) === "";
  return areUnits && (keyless || !measures.every(isPlaceholder)) && evidenceOf(row, habits).values === 0;
}
