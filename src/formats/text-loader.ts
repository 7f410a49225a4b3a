import { currentNames } from "../row/names.ts";
import type { PageRow } from "../row/page-row.ts";
import type { Loader } from "./format.ts";
import { isBlankRecord } from "./record-lists.ts";
import { emptyRow, rejectedRow, scanRecords } from "./scan.ts";

/** Gives each line a row without columns: with a token if a step is to fill it, or else to be yielded as text. */
export function textLoader(makesEvents: boolean): Loader {
  return (records, loading) => {
    const page = scanRecords(records, loading, currentNames(), (_spans, _scanned, cellsAt) => ({ cellsAt, used: 0 }));
    const rows: PageRow[] = [];
    for (let index = 0; index < records.count; index++) {
      const fault = records.faults?.get(index);
      if (fault) rows.push(rejectedRow(page, index, fault, loading));
      else if (!makesEvents) rows.push(emptyRow(page, index));
      else if (!isBlankRecord(records, index)) {
        const row = emptyRow(page, index);
        row.restart(loading.spareCells + 1);
        row.resetKey();
        rows.push(row);
      }
    }
    return rows;
  };
}
