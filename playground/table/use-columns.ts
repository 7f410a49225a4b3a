import { useMemo, useRef, useState } from "preact/hooks";
import type { Rows } from "../protocol/results.ts";
import { type FittedColumn, fitColumns } from "./columns.ts";
import { edgesOf } from "./layout.ts";

const NARROWEST = 48;
const WIDEST = 2000;

export interface Columns {
  columns: FittedColumn[];
  edges: number[];
  /** With no width, the column fits its content again. */
  resize(column: FittedColumn, width?: number): void;
}

/** A width that the user set is kept. A fitted one only grows, so that columns do not jitter as the config is edited. */
export function useColumns(rows: Rows): Columns {
  const widestFit = useRef(new Map<string, number>()).current;
  const [resized, setResized] = useState<ReadonlyMap<string, number>>(new Map());
  const fitted = useMemo(() => fitColumns(rows), [rows]);
  return useMemo(() => {
    for (const { key, width } of fitted) widestFit.set(key, Math.max(width, widestFit.get(key) ?? 0));
    const columns = fitted.map((it) => ({ ...it, width: resized.get(it.key) ?? widestFit.get(it.key) ?? it.width }));
    const resize: Columns["resize"] = ({ key }, width) => {
      const next = new Map(resized);
      if (width !== undefined) next.set(key, Math.max(NARROWEST, Math.min(WIDEST, Math.round(width))));
      else for (const widths of [next, widestFit]) widths.delete(key);
      setResized(next);
    };
    return { columns, edges: edgesOf(columns.map(({ width }) => width)), resize };
  }, [fitted, resized]);
}
