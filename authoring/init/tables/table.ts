// Turns a table's layout into the parameters of csv_load, and says what they pass over.
import type { CsvOptions } from "../../../src/formats/csv/dialect.ts";
import { startKernel } from "../../../src/kernel/kernel.ts";
import { preview } from "../../../src/lib/values/text.ts";
import type { ValueObject } from "../../../src/lib/values/value.ts";
import { literal } from "../../print-literal.ts";
import { type Candidate, type Proof, prove, type TextSample } from "../candidate.ts";
import type { Section } from "../draft.ts";
import { startOf, subtotalsOf } from "./footer.ts";
import { defaultSeparator, isNamedAsTable, layoutOf, type TableLayout } from "./layout.ts";
import type { Row } from "./rows.ts";
import { mayBeRecord, type TableTop } from "./top.ts";

const QUOTE_CODES = /^(?:folded_rows|stray_quote|backslash_quote)$/;
const DOUBLE_QUOTED = /(?:^|[,;|] ?)"(?:[^"\n]|"")*"(?:$|[,;|])/m;
const SINGLE_QUOTED = /(?:^|[\t,;|] ?)'[^'\n]*'(?:$|[\t,;|])/m;

/** The sample as a table, under the quoting that reads it cleanly. `ending` is the file's last lines, if they are known. */
export async function provenTable(
  sample: TextSample,
  ending: readonly string[] | undefined,
): Promise<Proof | undefined> {
  // Rows are split by the kernel, which no run may have started yet.
  await startKernel();
  const attempt = async (quoting: CsvOptions): Promise<Proof | undefined> => {
    const layout = layoutOf(sample, ending, quoting);
    if (!layout) return undefined;
    const proof = await prove(candidateOf(layout, quoting, sample), sample);
    const codes = proof.trial.warnings.map(({ code }) => code);
    const hasTitles = layout.titles.length > 0;
    const agrees = codes.includes("title_rows_skipped") === hasTitles && (!hasTitles || isHeaderOf(proof, layout));
    if (agrees && !codes.includes("header_looks_like_title")) return proof;
    return prove(
      candidateOf(layout, { ...quoting, skip_rows: (layout.header ?? layout.body[0]).line }, sample),
      sample,
    );
  };
  const usual = await attempt({});
  const isTroubled = !usual || hasQuoteTrouble(usual, sample);
  if (!isTroubled && usual.unread === 0) return usual;
  const others: CsvOptions[] = [];
  if ((isTroubled ? /\\["\t,;|]/ : /\\[\t,;|]/).test(sample.text)) others.push({ escapechar: "\\" });
  if (SINGLE_QUOTED.test(sample.text)) others.push({ quotechar: "'" });
  if (isTroubled && sample.text.includes('"')) others.push({ quotechar: "" });
  for (const quoting of others) {
    const other = await attempt(quoting);
    if (other?.unread !== 0 || hasQuoteTrouble(other, sample)) continue;
    if (quoting.quotechar !== "" || isUnquoted(other, usual, sample)) return other;
  }
  return usual;
}

/** Much TSV is written without quoting. Elsewhere a bad quote is damage, unless no field is quoted as it should be. */
function isUnquoted({ candidate: { separator } }: Proof, usual: Proof | undefined, { text }: TextSample): boolean {
  if (separator === "\t") return true;
  if (!usual || DOUBLE_QUOTED.test(text)) return false;
  return separator !== "," || usual.trial.firstReject?.code !== "unclosed_quote";
}

/** For a file that has a table's name, and one column or no regular rows. */
export function namedTable(name: string): Candidate | undefined {
  const remark =
    "CSV by its name, though the sample shows one column or no regular table. The first row is taken as the header.";
  const sections: Section[] = [{ remark, steps: [["csv_load"]], isUnsure: true }];
  return isNamedAsTable(name) ? { kind: "table", sections, givesText: true } : undefined;
}

/** One name above numbers with a decimal comma, which would otherwise be a title above two columns. */
export function commaColumn({ lines }: TextSample): Candidate | undefined {
  const [name, ...values] = lines.filter((line) => line.trim() !== "");
  const isColumn = /^\p{L}[^\t,;|]*$/u.test(name ?? "") && values.every((value) => /^-?\d[\d.]*(?:,\d+)?$/.test(value));
  if (!isColumn || !values.some((value) => value.includes(","))) return undefined;
  const remark = 'One column of numbers with a decimal comma. If the comma parts two columns, remove "delimiter".';
  const sections: Section[] = [{ remark, steps: [["csv_load", { delimiter: ";" }]], isUnsure: true }];
  return { kind: "table", sections, givesText: true, separator: ";" };
}

function isHeaderOf({ trial: { events } }: Proof, { header }: TableLayout): boolean {
  const names = Object.keys(events[0] ?? {});
  return header?.cells.every((cell) => cell === "" || names.includes(cell)) === true;
}

/** The sample may end within a quoted field. */
function hasQuoteTrouble({ trial: { warnings, firstReject } }: Proof, { lines, isWhole }: TextSample): boolean {
  const isUnclosed = firstReject?.code === "unclosed_quote" && (isWhole || firstReject.line < lines.length - 50);
  return isUnclosed || warnings.some(({ code }) => QUOTE_CODES.test(code));
}

function candidateOf(layout: TableLayout, given: CsvOptions, sample: TextSample): Candidate {
  const { separator, comments, titles, header, legend, footer, body } = layout;
  const params: CsvOptions = { ...given };
  const remarks = [`CSV, with ${literal(separator)} between the fields${header ? " and a header row" : ""}.`];
  const notes: string[] = [];
  if (!header || defaultSeparator(header, sample) !== separator) params.delimiter = separator;
  if (given.quotechar === "" && separator !== "\t")
    notes.push(
      'No field is quoted as it should be, so quotes are read as plain text. If some may be, remove "quotechar".',
    );
  const needless = given.escapechar && sample.text.match(/\\./g)?.find((pair) => !`"'\\${separator}`.includes(pair[1]));
  if (needless)
    notes.push(
      `Backslashes escape quotes or separators here, but "escapechar" also drops the one in ${literal(needless)}.`,
    );

  const joined = header && joinedNames(titles.at(-1), header);
  if (joined) {
    Object.assign(params, {
      delimiter: separator,
      skip_rows: (legend ?? body[0] ?? header).line,
      primary_header: joined,
    });
    notes.push(`The header has two rows, so "primary_header" joins their names.`);
  }
  const skipped = joined ? titles.slice(0, -1) : titles;
  // Without "skip_rows", csv_load finds each file's titles by itself, however many it has.
  const by = params.skip_rows === undefined ? "csv_load" : '"skip_rows"';
  if (skipped.length > 0) notes.push(`${by} passes over ${quoted(skipped)}, above the table.`);
  if (!header) {
    const width = Math.max(...body.map(({ fields }) => fields));
    params.primary_header = Array.from({ length: width }, (_, index) => `column_${index + 1}`);
    notes.push(
      'The first row looks like a record, so name the columns in "primary_header". If it is a header, remove that.',
    );
  }

  const marks = legend ? [...comments, legend.text] : comments;
  if (marks.length > 0) params.comment = marks.length === 1 ? marks[0] : marks;
  if (comments.length > 0) remarks.push(`Lines that start with ${comments.map(literal).join(" or ")} are skipped.`);
  if (legend) notes.push(`${quoted([legend])}, under the header, looks like units or a rule, so "comment" skips it.`);
  if (footer) {
    params.skip_footer = footer.rule;
    notes.push(`${quoted(footer.rows)}, at the end, looks like a footer, so "skip_footer" skips it.`);
  }
  const load: Section = {
    remark: remarks.join(" "),
    steps: [Object.keys(params).length > 0 ? ["csv_load", params as ValueObject] : ["csv_load"]],
  };
  const checks = [...notes, ...doubtsOf(layout)].map((remark) => ({ remark, isUnsure: true }));
  return { kind: "table", sections: [load, ...headerDoubt(layout), ...checks], givesText: true, separator };
}

export function headerDoubt(top: TableTop): Section[] {
  if (!mayBeRecord(top)) return [];
  const caveat = `${quoted([top.header as Row])} is taken as the header, but looks like the rows below it.`;
  return [{ remark: `${caveat} If it is a record, name the columns in "primary_header".`, caveat, isUnsure: true }];
}

/** If the lower row of a header does not tell the columns apart, each name starts with the heading above it. */
export function joinedNames(upper: Row | undefined, lower: Row): string[] | undefined {
  if (!upper || upper.filled < 2 || upper.line + 1 !== lower.line || upper.fields !== lower.fields) return undefined;
  const isNeeded = lower.cells.some((cell, at) =>
    cell === "" ? Boolean(upper.cells[at]) : lower.cells.indexOf(cell) < at,
  );
  if (!isNeeded) return undefined;
  let group = "";
  const names = Array.from({ length: lower.fields }, (_, at) => {
    group = upper.cells[at] || group;
    return `${group} ${lower.cells[at] ?? ""}`.trim();
  });
  return names.map((name, at) => (names.indexOf(name) < at ? `${name}_${at + 1}` : name));
}

/** Rows that stay records, though they may be none. */
function doubtsOf({ doubtful, body, header, ragged, separator }: TableLayout): string[] {
  const remarks: string[] = [];
  if (doubtful)
    remarks.push(
      `${quoted([doubtful])} is read as a record, but has words where the others have numbers. If it belongs to the header, add "comment": ${literal(doubtful.text.split("\n")[0])} to csv_load.`,
    );
  const subtotals = subtotalsOf(body);
  if (subtotals.length > 0)
    remarks.push(
      `${quoted(subtotals.slice(0, 1))} is read as a record, but looks like a subtotal. To skip such rows, add "comment": ${literal(startOf(subtotals[0], separator))} to csv_load.`,
    );
  const wider = body.find(({ fields }) => header && fields > header.fields);
  if (header && wider) {
    const cause = ragged.some(({ fields }) => fields > header.fields)
      ? `Rows such as line ${wider.line + 1} have more fields than the header`
      : "Rows end with a separator, and the header does not";
    remarks.push(
      `${cause}, so a run warns and names the rest from field_${header.fields} on. To name them yourself, list all the names in "headers", with "header_row": "use".`,
    );
  }
  return remarks;
}

export function quoted(rows: readonly Row[]): string {
  const shown = rows.slice(0, 3).map(({ text }) => preview(text, 80));
  return shown.join(", ") + (rows.length > 3 ? ` and ${rows.length - 3} more rows` : "");
}
