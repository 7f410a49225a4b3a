import { useLayoutEffect, useRef } from "preact/hooks";
import type { Row } from "../protocol/results.ts";
import { ROW_HEIGHT, type Viewport } from "./layout.ts";

/**
 * Calls `show` when a row is newly picked, and when the table shrinks while the picked row is in view, as it does for
 * the drawer. New rows bring a new `picked` too, but must leave the scroll place alone.
 */
export function usePickedInView(
  rows: Row[],
  picked: Row | undefined,
  { scrollTop, clientHeight }: Viewport,
  show: (row: number, isNew: boolean) => void,
): void {
  const last = useRef<{ rows: Row[]; picked?: Row; clientHeight: number }>({ rows, clientHeight });
  useLayoutEffect(() => {
    const before = last.current;
    last.current = { rows, picked, clientHeight };
    const row = picked ? rows.indexOf(picked) : -1;
    if (row < 0) return;
    const isNew = picked !== before.picked && rows === before.rows;
    const top = row * ROW_HEIGHT - scrollTop;
    const wasInView = top > -ROW_HEIGHT && top < before.clientHeight;
    if (isNew || (wasInView && clientHeight < before.clientHeight)) show(row, isNew);
  }, [rows, picked, clientHeight]);
}
