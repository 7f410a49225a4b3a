import { dialectOf } from "../../src/formats/csv/dialect.ts";
import type { ValueObject } from "../../src/lib/values/value.ts";
import { literal } from "../print-literal.ts";
import { columnsOf } from "./columns.ts";
import type { Section } from "./draft.ts";
import { type Trial, tryOut } from "./trial.ts";

/** `csv_load` finds the first four by itself, unless another of them is commoner in the header. */
const SEPARATORS = [",", ";", "\t", "|", "\x01", "\x1f", "^", "~", "¦", "§", "#", ":", " "];
const JUDGED_ROWS = 300;
const MOST_TITLE_LINES = 6;
const WIDTH_CODES = /^(?:extra_fields|short_row)$/;
const QUOTE_CODES = /^(?:folded_rows|stray_quote|backslash_quote)$/;
/** A number, a date, a time or an address such as 10.0.0.1. */
const DATA = /^[-+]?\d[\d\s.,:/TZ+-]*$/;

export interface CsvGuess extends Section {
  readonly separator: string;
}

export async function csvSection(text: string): Promise<CsvGuess | undefined> {
  const lines = text.split(/\r\n?|\n/, JUDGED_ROWS);
  for (const candidate of candidates(lines)) {
    const { params, trial } = await withQuoting(candidate, text);
    // Spaces and colons occur in any text, so they count as separators only if every row has the same width.
    const tolerance = params.delimiter === " " || params.delimiter === ":" ? 0 : 0.25;
    if (!isTable(trial, tolerance)) continue;
    if (params.delimiter === " " && (lacksHeader(trial) || !hasData(trial))) continue;
    const separator = (params.delimiter as string | undefined) ?? separatorOf(lines, trial);
    return { separator, ...(await describe(text, params, trial, separator)) };
  }
  return undefined;
}

/** If the default quoting causes trouble, tries others and takes one under which every row reads cleanly. */
async function withQuoting(usual: ValueObject, text: string): Promise<{ params: ValueObject; trial: Trial }> {
  const attempt = async (params: ValueObject) => ({
    params,
    trial: await tryOut([["csv_load", params]], text, JUDGED_ROWS),
  });
  const first = await attempt(usual);
  if (!hasQuoteTrouble(first.trial)) return first;
  const others: ValueObject[] = text.includes('\\"') ? [{ escapechar: "\\" }] : [];
  // Much TSV is written without quoting. Elsewhere a bad quote is more likely damage.
  if (dialectOf(text.split(/[\r\n]/, 1)[0], usual, undefined).separator === "\t") others.push({ quotechar: "" });
  for (const quoting of others) {
    const other = await attempt({ ...usual, ...quoting });
    if (!hasQuoteTrouble(other.trial) && isTable(other.trial, 0)) return other;
  }
  return first;
}

function hasQuoteTrouble({ warnings, firstReject }: Trial): boolean {
  return firstReject?.code === "unclosed_quote" || warnings.some(({ code }) => QUOTE_CODES.test(code));
}

function* candidates(lines: readonly string[]): Generator<ValueObject> {
  const present = SEPARATORS.filter(
    (mark) => 2 * lines.filter((line) => line.includes(mark)).length >= lines.length - 1,
  );
  yield {};
  for (const delimiter of present) yield { delimiter };
  for (let skip = 1; skip <= MOST_TITLE_LINES; skip++)
    for (const delimiter of present.filter((mark) => mark !== " " && mark !== ":"))
      yield { delimiter, skip_rows: skip };
}

function isTable({ events, warnings, stats }: Trial, tolerance: number): boolean {
  const named = new Set(events.flatMap(Object.keys).filter((name) => !/^field_\d+$/.test(name)));
  const ragged = stats.warnings - warnings.filter(({ code }) => !WIDTH_CODES.test(code)).length;
  const width = new Set(events.flatMap(Object.keys)).size;
  // A row that names only some columns is a title or a group heading. In a table of two columns, one may be an unnamed
  // index.
  const wide =
    width === 2 ? named.size === 2 || ragged === 0 : named.size > 1 && (ragged > 0 || 2 * named.size > width);
  return wide && ragged + stats.rejected <= tolerance * stats.read + (tolerance > 0 && stats.read > 1 ? 0.5 : 0);
}

function separatorOf(lines: readonly string[], { events }: Trial): string {
  const names = Object.keys(events[0]);
  const header = lines.find((line) => names.filter((name) => line.includes(name)).length > 1) ?? lines[0];
  return dialectOf(header, {}, /^sep=(.)$/i.exec(lines[0])?.[1]).separator;
}

async function describe(text: string, params: ValueObject, trial: Trial, separator: string): Promise<Section> {
  const notes = trial.warnings.filter(({ code }) => !WIDTH_CODES.test(code)).map(({ message }) => message);
  const start = `CSV, with ${literal(separator)} between the fields`;
  if (lacksHeader(trial)) {
    const bare = { ...params, header_row: "no_header" };
    const { events } = await tryOut([["csv_load", bare]], text, JUDGED_ROWS);
    const width = Math.max(...events.map((event) => Object.keys(event).length));
    const names = Array.from({ length: width }, (_, index) => `column_${index + 1}`);
    return {
      remark: `${start}. The first row looks like data, so name the columns here. If it is a header, remove "primary_header".`,
      steps: [["csv_load", { ...params, primary_header: names }]],
    };
  }
  return {
    remark: `${start} and a header row.${notes.map((note) => ` A run will warn: ${note}`).join("")}`,
    steps: [Object.keys(params).length > 0 ? ["csv_load", params] : ["csv_load"]],
  };
}

/** Whether the first row is data: it has numbers or dates above columns of them. Years are a valid header. */
function lacksHeader({ events, warnings }: Trial): boolean {
  if (warnings.some(({ code }) => code === "title_rows_skipped")) return false;
  const typed = columnsOf(events).filter(
    ({ name, values }) => !/^field_\d+$/.test(name) && values.every((value) => DATA.test(`${value}`)),
  );
  const areYears = typed.length > 1 && typed.every(({ name }) => /^(?:19|20)\d\d$/.test(name));
  return typed.length > 0 && !areYears && typed.every(({ name }) => DATA.test(name.replace(/_\d+$/, "")));
}

function hasData({ events }: Trial): boolean {
  return columnsOf(events).some(({ values }) => values.every((value) => DATA.test(`${value}`)));
}
