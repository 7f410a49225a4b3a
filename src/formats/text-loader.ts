import { kernel } from "../kernel/kernel.ts";
import { LOADED, SCANNED } from "../kernel/layout.ts";
import { currentNames } from "../row/names.ts";
import type { PageRow } from "../row/page-row.ts";
import type { Loader } from "./format.ts";
import { emptyRow, rejectedRow, reserveCells, scannedRow, scanRecords } from "./scan.ts";

/** Gives each line a row without columns: with a token if a step is to fill it, or else to be yielded as text. */
export function textLoader(makesEvents: boolean): Loader {
  return (records, loading) => {
    const { count } = records;
    const page = scanRecords(records, loading, currentNames(), (spansAt, scannedAt, cellsAt) => {
      if (!makesEvents) return { cellsAt, used: 0 };
      reserveCells(cellsAt, 0, records, loading);
      return { cellsAt, used: kernel.run.scanLines(spansAt, count, scannedAt, cellsAt, loading.spareCells) };
    });
    const rows: PageRow[] = [];
    for (let index = 0; index < count; index++) {
      const fault = records.faults?.get(index);
      if (fault) rows.push(rejectedRow(page, index, fault, loading));
      else if (!makesEvents) rows.push(emptyRow(page, index));
      else if (page.scanned[SCANNED * index] === LOADED) rows.push(scannedRow(page, index, loading.spareCells));
    }
    return rows;
  };
}
