// A sheet has the same titles, units and totals as a CSV export.
import { textOf } from "../../../src/lib/values/text.ts";
import type { ValueObject } from "../../../src/lib/values/value.ts";
import type { DraftStep, Section } from "../draft.ts";
import type { Trial } from "../trial.ts";
import { footerOf, subtotalsOf } from "./footer.ts";
import type { Row } from "./rows.ts";
import { headerDoubt, joinedNames, quoted } from "./table.ts";
import { topOf } from "./top.ts";

const JUDGED_ROWS = 2000;
const MOST_BLANK_ROWS = 10;

type Attempt = (step: DraftStep, most: number) => Promise<Trial>;

export async function workbookSections(attempt: Attempt): Promise<Section[]> {
  const bare = (skip_rows: number, most: number) =>
    attempt(["xlsx_load", { header_row: "no_header", skip_rows }], most);
  const { events, isWhole } = await bare(0, JUDGED_ROWS);
  const top = topOf(events.map(rowOf));
  const params: ValueObject = {};
  const notes: string[] = [];
  if (top && top.body.length > 0) {
    const { titles, header, legend, body } = top;
    const joined = header && joinedNames(titles.at(-1), header);
    const names = joined ?? header?.cells ?? Array.from({ length: body[0].fields }, (_, at) => `column_${at + 1}`);
    const first = header && !legend && !joined ? header : body[0];
    // Events do not tell their row's number, so the blank rows above one are counted by trying.
    for (let skip = first.line; first.line > 0 && skip <= first.line + MOST_BLANK_ROWS; skip++) {
      const [event] = (await bare(skip, 1)).events;
      if (!event || rowOf(event, 0).text !== first.text) continue;
      params.skip_rows = skip;
      const skipped = [...titles, ...(legend ? [legend] : [])];
      if (skipped.length > 0) notes.push(`"skip_rows" passes over ${quoted(skipped)}, above the records.`);
      break;
    }
    if (first !== header && (first.line === 0 || params.skip_rows)) {
      params.primary_header = names.map((name, at) => (name && names.indexOf(name) < at ? `${name}_${at + 1}` : name));
      notes.push('No single row right above the records names the columns, so check the names in "primary_header".');
    }
    const footer = isWhole ? footerOf(body, body, true, ",") : undefined;
    if (footer) {
      params.skip_footer = footer.rule;
      notes.push(`${quoted(footer.rows)}, at the end, looks like a footer, so "skip_footer" skips it.`);
    }
    const totals = subtotalsOf(body).filter((row) => !footer?.rows.includes(row));
    if (totals.length > 0)
      notes.push(
        `${quoted(totals)} is read as a record, but looks like a total or a note. To drop it, add a filter step.`,
      );
  }
  const unseen = isWhole ? "" : ' Its last rows were not looked at: if it ends in a total, set "skip_footer".';
  const remark = `An Excel workbook. The first sheet is read; for another, set "sheet".${unseen}`;
  const load: Section = { remark, steps: [Object.keys(params).length > 0 ? ["xlsx_load", params] : ["xlsx_load"]] };
  return [load, ...(top ? headerDoubt(top) : []), ...notes.map((note) => ({ remark: note, isUnsure: true }))];
}

function rowOf(event: ValueObject, line: number): Row {
  const sparse: string[] = [];
  for (const [name, value] of Object.entries(event))
    if (value !== null) sparse[Number(name.slice("field_".length))] = textOf(value).trim();
  const cells = Array.from(sparse, (cell = "") => cell);
  const filled = cells.filter(Boolean).length;
  return { line, text: cells.join(","), cells, fields: cells.length, filled, followsBlank: false };
}
