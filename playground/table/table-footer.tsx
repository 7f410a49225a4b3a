import type { JSX } from "preact";
import { counted, grouped } from "../../src/lib/count-text.ts";
import type { Rows } from "../protocol/results.ts";

interface Props {
  rows: Rows;
  /** What the keys do at the active cell. */
  hints: [key: string, action: string][];
  status?: string;
}

export function TableFooter({ rows: table, hints, status }: Props): JSX.Element {
  const { rows, columns, leftOut, columnsLeftOut = 0 } = table;
  return (
    <div class="table-footer">
      <span>
        {counted(rows.length, "row")}, {counted(columns.length, "column")}
      </span>
      {leftOut > 0 && (
        <span class="tag warn">
          {grouped(leftOut)} more {leftOut === 1 ? "row is" : "rows are"} not shown
        </span>
      )}
      {columnsLeftOut > 0 && (
        <span class="tag warn">
          {grouped(columnsLeftOut)} more {columnsLeftOut === 1 ? "column is" : "columns are"} not shown
        </span>
      )}
      <span role="status">{status}</span>
      <span class="table-hints">
        {hints.map(([key, action]) => (
          <span key={key}>
            <kbd>{key}</kbd> {action}
          </span>
        ))}
      </span>
    </div>
  );
}
