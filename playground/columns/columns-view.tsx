import type { JSX } from "preact";
import type { MenuTarget } from "../menu/target.ts";
import type { Summary } from "../protocol/summary.ts";

interface Props {
  summary: Summary;
  onTimeColumn(name: string): void;
  onMenu(target: MenuTarget): void;
}

export function ColumnsView({ summary, onMenu }: Props): JSX.Element {
  return (
    <ul class="columns-view" aria-label="Columns">
      {summary.columns.map(({ name, path, types }) => (
        <li key={name}>
          <button
            type="button"
            class="link"
            onClick={(event) => onMenu({ column: path, anchor: event.currentTarget.getBoundingClientRect() })}
          >
            {name}
          </button>{" "}
          {types.map(({ type }) => type).join(", ")}
        </li>
      ))}
    </ul>
  );
}
