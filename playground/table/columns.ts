// The table's columns: which there are, what each shows of a row, and how wide that is.
import { compact, type Member, membersOf } from "../../src/lib/values/json-scan.ts";
import { TOKEN } from "../../src/lib/values/value.ts";
import type { JsonText, Row, Rows } from "../protocol/results.ts";
import { cutText, hasChildren } from "../values/json.ts";
import { previewLength } from "../values/value-text.tsx";
import { lengthShown } from "../values/visible.ts";

export interface Column {
  /** Unique, even if an event has a column named `line` or `reason`. */
  key: string;
  name: string;
  /** An event's own columns are `value` and `token`. The others tell of the row. */
  kind: "line" | "source" | "step" | "reason" | "value" | "token";
}

export interface FittedColumn extends Column {
  width: number;
  isNumeric: boolean;
}

/** A row, with its event split into columns. */
export interface ReadRow {
  row: Row;
  index: number;
  members: Map<string, Member>;
}

/** Of the monospaced faces of the theme, at their size in a cell. */
const CHARACTER_WIDTH = 7.25;
const CELL_PADDING = 18;
/** Of the arrow that opens a value, and of a header's menu button. */
const BUTTON_WIDTH = 18;
const LONGEST_NAME = 200;
/** Widths are fitted to this many rows, or to fewer if they hold more than this many cells. */
const FITTED_ROWS = 40;
const FITTED_CELLS = 3000;
const NARROWEST_FITTED = 64;
/** Its header is not monospaced, so its letters do not tell its width. */
const NARROWEST_LINE = 52;
const WIDEST_FITTED = { line: 160, source: 240, step: 240, reason: 520, value: 320, token: 200 };
/** A lone column, such as the text of a reject, has no others to leave room for. */
const WIDEST_ALONE = 800;

export const isOfEvent = ({ kind }: Column): boolean => kind === "value" || kind === "token";

export const shortName = ({ name }: Column): string => (name === "" ? '""' : cutText(name, LONGEST_NAME));

export function readRow(rows: Row[], index: number): ReadRow {
  return { row: rows[index], index, members: membersOf(compact(rows[index].event)) };
}

/** Unset where the row has nothing in the column. */
export function cellOf({ row, index, members }: ReadRow, column: Column): JsonText | undefined {
  if (isOfEvent(column)) return members.get(column.name)?.json;
  if (column.kind === "line") return JSON.stringify(lineLabel(row, index));
  if (column.kind === "step") return row.step && JSON.stringify(`${row.step.position} ${row.step.name}`);
  const text = column.kind === "reason" ? row.reason : row.record?.source;
  return text === undefined ? undefined : JSON.stringify(text);
}

/** `12·3` is the third event that line 12 was exploded into. */
function lineLabel({ record, item = [] }: Row, index: number): string {
  return [record?.line ?? index + 1, ...item.map((place) => place + 1)].join("·");
}

/** Whether a cell of this width shows less than the value holds. */
export function isOpenable(json: JsonText, width: number): boolean {
  return hasChildren(json) || widthOf(previewLength(json)) > width;
}

const widthOf = (characters: number): number => Math.ceil(characters * CHARACTER_WIDTH) + CELL_PADDING;

function columnsOf({ columns, rows }: Rows): Column[] {
  const about = (kind: Column["kind"], name: string, isShown: boolean): Column[] =>
    isShown ? [{ key: kind, name, kind }] : [];
  const own = (name: string): Column => ({ key: `.${name}`, name, kind: name === TOKEN ? "token" : "value" });
  const has = (part: (row: Row) => unknown): boolean => rows.some((row) => part(row) !== undefined);
  const [hasLines, hasSources] = [has((row) => row.record), has((row) => row.record?.source)];
  const [hasSteps, hasReasons] = [has((row) => row.step), has((row) => row.reason)];
  return [
    ...about("line", hasLines ? "Line" : "Row", true),
    ...about("source", "Source", hasSources),
    ...about("step", "Step", hasSteps),
    ...about("reason", "Reason", hasReasons),
    ...columns.filter((name) => name !== TOKEN).map(own),
    ...columns.filter((name) => name === TOKEN).map(own),
  ];
}

/** The first rows, which are seen first, and as many spread over the rest, down to the last. */
function rowsToFit({ rows, columns }: Rows): ReadRow[] {
  const half = Math.min(rows.length, Math.ceil(Math.min(FITTED_ROWS, FITTED_CELLS / columns.length) / 2));
  const places = Array.from({ length: half }, (_, at) => [at, Math.ceil(((at + 1) * rows.length) / half) - 1]);
  return Array.from(new Set(places.flat()), (index) => readRow(rows, index));
}

/** A few of a column's values, from all over the table. */
export function examplesOf(rows: Rows, column: Column): JsonText[] {
  return rowsToFit(rows).flatMap((row) => cellOf(row, column) ?? []);
}

export function fitColumns(rows: Rows): FittedColumn[] {
  const sample = rowsToFit(rows);
  return columnsOf(rows).map((column) => {
    const values = sample.flatMap((row) => cellOf(row, column) ?? []).filter((json) => json !== "null");
    const content = Math.max(0, ...values.map((json) => contentWidth(json, column)));
    const header = widthOf(lengthShown(shortName(column))) + (isOfEvent(column) ? BUTTON_WIDTH : 0);
    const widest = column.kind === "value" && rows.columns.length === 1 ? WIDEST_ALONE : WIDEST_FITTED[column.kind];
    const width = Math.max(header, content, column.kind === "line" ? NARROWEST_LINE : NARROWEST_FITTED);
    const isNumeric = values.length > 0 && values.every((json) => /^[-\d]/.test(json));
    return { ...column, width: Math.min(width, widest), isNumeric };
  });
}

function contentWidth(json: JsonText, { kind }: Column): number {
  if (kind === "line") return widthOf(json.length - 2);
  return widthOf(previewLength(json)) + (hasChildren(json) ? BUTTON_WIDTH : 0);
}
