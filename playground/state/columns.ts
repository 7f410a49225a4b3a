import { computed } from "@preact/signals";
import type { ColumnPath } from "../protocol/summary.ts";
import { shown } from "./results.ts";

const ROWS_LOOKED_AT = 20;
const MOST_PATHS = 2000;

/** The columns of the table, and the members of the objects in its first rows, for completion. */
export const knownColumns = computed<ColumnPath[]>(() => {
  const { columns = [], rows = [] } = shown.value?.result.written ?? {};
  const paths = new Map<string, ColumnPath>(columns.map((name) => [JSON.stringify([name]), [name]]));
  const addMembers = (value: unknown, path: ColumnPath): void => {
    if (typeof value !== "object" || value === null || Array.isArray(value)) return;
    for (const [key, member] of Object.entries(value)) {
      if (paths.size >= columns.length + MOST_PATHS) return;
      paths.set(JSON.stringify([...path, key]), [...path, key]);
      addMembers(member, [...path, key]);
    }
  };
  for (const { event } of rows.slice(0, ROWS_LOOKED_AT)) addMembers(JSON.parse(event), []);
  return [...paths.values()];
});
