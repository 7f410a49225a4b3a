import type { PageRow } from "../../row/page-row.ts";

/** The rows in order, with its children in the place of a row that was exploded. */
export function leafRows(rows: readonly PageRow[]): readonly PageRow[] {
  if (!rows.some((row) => row.fate?.kind === "exploded")) return rows;
  return rows.flatMap((row) => (row.fate?.kind === "exploded" ? leafRows(row.fate.children) : row));
}

/** Those of the leaves that steps are still to work on. */
export function liveRows(rows: readonly PageRow[]): readonly PageRow[] {
  return rows.some((row) => row.fate) ? leafRows(rows).filter((row) => !row.fate) : rows;
}
