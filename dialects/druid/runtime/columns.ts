import { TOKEN } from "../../../src/lib/values/value.ts";
import { type Column, columnCache } from "../../../src/row/names.ts";
import type { Row } from "../../../src/row/row.ts";

/** Lists a row's columns, less the token and `except`, reusing the handles of names that it has met. */
export function columnLister(except: Iterable<string> = []): (row: Row) => Column[] {
  const skipped = new Set([TOKEN, ...except]);
  const columnNamed = columnCache();
  return (row) => {
    const columns: Column[] = [];
    for (const name of row.columns()) if (!skipped.has(name)) columns.push(columnNamed(name));
    return columns;
  };
}
