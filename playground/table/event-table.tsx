import type { JSX } from "preact";
import { compact, membersOf } from "../../src/lib/values/json-scan.ts";
import type { MenuTarget } from "../menu/target.ts";
import type { Row, Rows } from "../protocol/results.ts";

interface Props {
  label: string;
  rows: Rows;
  picked?: Row;
  onPick?(row: Row): void;
  onMenu?(target: MenuTarget): void;
}

export function EventTable({ label, rows, onPick }: Props): JSX.Element {
  return (
    <div class="event-table">
      <table aria-label={label}>
        <tr>
          {rows.columns.map((name) => (
            <th key={name}>{name}</th>
          ))}
        </tr>
        {rows.rows.slice(0, 100).map((row) => {
          const members = membersOf(compact(row.event));
          return (
            <tr key={row} onClick={() => onPick?.(row)}>
              {rows.columns.map((name) => (
                <td key={name}>{members.get(name)?.json}</td>
              ))}
            </tr>
          );
        })}
      </table>
    </div>
  );
}
