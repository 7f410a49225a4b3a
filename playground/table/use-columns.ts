import { useMemo, useRef, useState } from "preact/hooks";
import type { Rows } from "../protocol/results.ts";
import { type FittedColumn, fitColumns } from "./columns.ts";
import { edgesOf } from "./layout.ts";

const NARROWEST = 48;
const WIDEST = 2000;
/** The share of the view that a reason may take, so that the record is seen beside it. */
const REASON_SHARE = 0.4;

export interface Columns {
  columns: FittedColumn[];
  edges: number[];
  /** With no width, the column fits its content again. */
  resize(column: FittedColumn, width?: number): void;
}

/** A width that the user set is kept. A fitted one only grows, so that columns do not jitter as the config is edited. */
export function useColumns(rows: Rows, viewWidth: number): Columns {
  const widestFit = useRef(new Map<string, number>()).current;
  const [resized, setResized] = useState<ReadonlyMap<string, number>>(new Map());
  const fitted = useMemo(() => fitColumns(rows), [rows]);
  return useMemo(() => {
    for (const { key, width } of fitted) widestFit.set(key, Math.max(width, widestFit.get(key) ?? 0));
    const fitOf = ({ key, kind, width }: FittedColumn): number =>
      Math.min(widestFit.get(key) ?? width, kind === "reason" ? Math.round(viewWidth * REASON_SHARE) : WIDEST);
    const columns = fitted.map((it) => ({ ...it, width: resized.get(it.key) ?? fitOf(it) }));
    const resize: Columns["resize"] = ({ key }, width) => {
      const next = new Map(resized);
      if (width !== undefined) next.set(key, Math.max(NARROWEST, Math.min(WIDEST, Math.round(width))));
      else for (const widths of [next, widestFit]) widths.delete(key);
      setResized(next);
    };
    return { columns, edges: edgesOf(columns.map(({ width }) => width)), resize };
  }, [fitted, resized, viewWidth]);
}
