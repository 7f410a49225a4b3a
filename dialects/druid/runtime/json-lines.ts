// Druid parses the first value of a JSON line, and never looks at the rest.
import type { Loading } from "../../../src/formats/format.ts";
import { Extent, OPEN_OBJECT } from "../../../src/formats/json-array/extent.ts";
import { loadJson } from "../../../src/formats/json-loader.ts";
import { recordBytes } from "../../../src/formats/record-lists.ts";
import { type Records, SPAN } from "../../../src/formats/records.ts";
import type { PageRow } from "../../../src/row/page-row.ts";

const ONLY_COMMAS = /^[\s,]*$/;

/** Only a batch with a line that is not valid JSON is cut and loaded again, so clean input costs nothing more. */
export function loadFirstObjects(records: Records, loading: Loading): PageRow[] {
  // Warnings are held until the final load, or a batch that is loaded twice would give them twice.
  let warnings: Parameters<Loading["warn"]>[] = [];
  const deferring: Loading = { ...loading, warn: (...warning) => void warnings.push(warning) };
  let rows = loadJson(records, deferring);
  const invalid = rows.filter(({ fate }) => fate?.kind === "rejected" && fate.code === "invalid_json");
  if (invalid.length > 0) {
    warnings = [];
    const { cut, withText } = cutAfterObjects(records, invalid);
    rows = loadJson(cut, deferring);
    for (const row of rows) if (!row.fate && withText.has(row.record)) warnOfText(row, loading);
  }
  for (const warning of warnings) loading.warn(...warning);
  return rows;
}

/** Ends each of these rows' records with its first object. `withText` has those that lose more than commas. */
function cutAfterObjects(records: Records, rows: readonly PageRow[]): { cut: Records; withText: Set<number> } {
  const spans = records.spans.slice(0, SPAN * records.count);
  const withText = new Set<number>();
  const extent = new Extent();
  for (const { record } of rows) {
    const line = recordBytes(records, record);
    extent.begin(OPEN_OBJECT);
    const end = extent.scan(line, 0);
    if (end < 0) continue;
    spans[SPAN * record + 1] = spans[SPAN * record] + end;
    if (!ONLY_COMMAS.test(line.toString("latin1", end))) withText.add(record);
  }
  return { cut: { ...records, spans, original: records.original ?? records }, withText };
}

function warnOfText({ line }: PageRow, loading: Loading): void {
  const message = "the line goes on after its first object. As in Druid, the rest is not read, even if it is a record.";
  loading.warn("trailing_text", message, line);
}
