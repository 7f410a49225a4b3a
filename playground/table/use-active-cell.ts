import { useState } from "preact/hooks";
import type { Column } from "./columns.ts";
import type { Cell } from "./layout.ts";

/** The cell that the keys act on. It follows its column when others come and go, and else keeps its place. */
export function useActiveCell(rowCount: number, columns: Column[]): [Cell, (cell: Cell) => void] {
  const [{ row, column, key }, setChosen] = useState<Cell & { key?: string }>({ row: 0, column: 0 });
  const found = columns[column]?.key === key ? column : columns.findIndex((it) => it.key === key);
  return [
    { row: Math.min(row, rowCount - 1), column: found >= 0 ? found : Math.min(column, columns.length - 1) },
    (cell) => setChosen({ ...cell, key: columns[cell.column].key }),
  ];
}
