import { SourceError } from "../../lib/errors.ts";
import { Pacer } from "../../lib/event-loop.ts";
import { ChunkReader } from "../../sources/chunk-reader.ts";
import { RandomAccess } from "../../sources/random-access.ts";
import type { Part, Reading } from "../../sources/source.ts";
import { formatOf, refuseOthers } from "../compression/detect.ts";
import { warnOfFooter } from "../csv/footer.ts";
import { blame, Damage } from "../damage.ts";
import type { FileBatch } from "../format.ts";
import { BATCH_ROWS, BATCH_WEIGHT } from "../typed/rows.ts";
import { SheetFooter } from "./footer.ts";
import { rowsOf, type SheetRow } from "./sheet.ts";
import { SheetTable, type TableOptions } from "./table.ts";
import { type Sheet, Workbook } from "./workbook.ts";

export interface XlsxOptions extends TableOptions {
  /** A name, or a number from 1. */
  sheet?: string | number;
}

/** What Excel keeps beside a workbook while it is open. */
const LOCK_FILE = /(?:^|[/\\])~\$[^/\\]*$/;
const MOST_NAMED = 20;

/** One sheet's rows, in batches. The sheet streams; the workbook's texts are held. */
export async function* readXlsx(
  part: Part,
  reading: Reading,
  wantedColumns: readonly string[],
  options: XlsxOptions,
): AsyncGenerator<FileBatch> {
  const archive = await openArchive(part, reading);
  if (!archive) return;
  try {
    const book = await Workbook.open(archive, part.name, reading);
    const sheet = options.sheet === undefined ? await firstSheet(book) : namedSheet(book, options.sheet, part.name);
    const table = new SheetTable(book, options, { name: part.name, wantedColumns });
    const footer = new SheetFooter(options.skip_footer ?? 0, (row) => table.textsOf(row).join(","));
    const pacer = new Pacer();
    for await (const rows of sheet ? recordsOf(rowsOf(book, sheet.path), table, footer) : []) {
      for (const batch of batchesOf(rows, table)) {
        yield batch;
        await pacer.yieldToEventLoop();
      }
    }
    if (footer.held.length > 0) {
      const skipped = footer.records();
      warnOfFooter(skipped, reading);
      yield Object.assign([], { skipped });
    }
    if (book.zip.damage) throw book.zip.damage;
    archive.count(archive.size);
  } catch (error) {
    archive.guard.checkUnchanged();
    throw blame(error, part.name, "xlsx");
  } finally {
    await archive.close();
  }
}

async function openArchive(part: Part, reading: Reading): Promise<RandomAccess | undefined> {
  const input = new ChunkReader(part.chunks);
  try {
    const format = await formatOf(input);
    if (format === "xlsx" || format === "zip") return await RandomAccess.open(part, input, reading);
    if (LOCK_FILE.test(part.name ?? "")) return undefined;
    await refuseOthers("xlsx", part, input);
    throw new SourceError("not_xlsx", part.name, "the data is not an xlsx workbook. For text, use csv_load.");
  } finally {
    await input.return();
  }
}

/** The first visible sheet that has cells. */
async function firstSheet(book: Workbook): Promise<Sheet | undefined> {
  const paths = new Set(book.sheets.map(({ path }) => path.toLowerCase()));
  for (const path of paths) if (!(await hasCells(book, path))) paths.delete(path);
  const filled = book.sheets.filter(({ path }) => paths.has(path.toLowerCase()));
  const first = filled.find(({ isHidden }) => !isHidden);
  const others = filled.filter((sheet) => sheet !== first);
  if (others.length > 0) {
    const read = first
      ? `only the sheet "${first.name}" is read`
      : "no sheet is read, since those with cells are hidden";
    book.reading.warn("sheets_skipped", `${read}. Set "sheet" to confirm this, or to read ${namesOf(others)}.`);
  } else if (!first) book.reading.warn("empty_source", "the workbook has no cells.");
  return first;
}

async function hasCells(book: Workbook, path: string): Promise<boolean> {
  try {
    for await (const _ of rowsOf(book, path)) return true;
    return false;
  } catch (error) {
    // Damage to a sheet counts only if that sheet is read.
    if (error instanceof Damage) return true;
    throw error;
  }
}

function namedSheet({ sheets }: Workbook, wanted: string | number, source: string | undefined): Sheet {
  // Excel's names ignore letter case.
  const sheet =
    typeof wanted === "number"
      ? sheets[wanted - 1]
      : sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (sheet) return sheet;
  const problem = `the workbook has no sheet ${JSON.stringify(wanted)}. Set "sheet" to ${namesOf(sheets)}.`;
  throw new SourceError("sheet_not_found", source, problem);
}

function namesOf(sheets: readonly Sheet[]): string {
  const names = sheets.slice(0, MOST_NAMED).map(({ name }) => JSON.stringify(name));
  return `${names.join(" or ")}${sheets.length > MOST_NAMED ? ", among others" : ""}`;
}

async function* recordsOf(
  rows: AsyncIterable<SheetRow[]>,
  table: SheetTable,
  footer: SheetFooter,
): AsyncGenerator<SheetRow[]> {
  try {
    for await (const some of rows) yield footer.push(table.push(some));
  } catch (error) {
    // The rows that were held to find the header come before the damage, and a sheet that broke off has no footer.
    if (error instanceof Damage) yield [...footer.held, ...table.end()];
    throw error;
  }
  yield footer.push(table.end());
}

/** Many cells may refer to one long text, so events are made only as they are asked for. */
function* batchesOf(rows: readonly SheetRow[], table: SheetTable): Generator<FileBatch> {
  for (let at = 0; at < rows.length; ) {
    const lines: number[] = [];
    const batch: FileBatch = Object.assign([], { lines });
    for (let weight = 0; at < rows.length && lines.length < BATCH_ROWS && weight < BATCH_WEIGHT; at++) {
      const event = table.eventOf(rows[at]);
      if (event === undefined) continue;
      batch.push(event);
      lines.push(rows[at].line);
      weight += table.weight + rows[at].bytes;
    }
    yield batch;
  }
}
