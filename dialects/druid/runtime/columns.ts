import { TOKEN } from "../../../src/lib/values/value.ts";
import { Column } from "../../../src/row/names.ts";
import type { Row } from "../../../src/row/row.ts";

const MOST_REMEMBERED = 4096;

/** Lists a row's columns, less the token and `except`, reusing the handles of names that it has met. */
export function columnLister(except: Iterable<string> = []): (row: Row) => Column[] {
  const skipped = new Set([TOKEN, ...except]);
  const handles = new Map<string, Column>();
  return (row) => {
    if (handles.size > MOST_REMEMBERED) handles.clear();
    const columns: Column[] = [];
    for (const name of row.columns()) {
      if (skipped.has(name)) continue;
      if (!handles.has(name)) handles.set(name, new Column(name));
      columns.push(handles.get(name) as Column);
    }
    return columns;
  };
}
