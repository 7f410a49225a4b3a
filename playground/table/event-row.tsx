// biome-ignore-all lint/a11y/useSemanticElements: a <table> cannot place its cells freely
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid keeps the focus, and names its active cell
import type { HTMLAttributes, JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { JsonText, Row } from "../protocol/results.ts";
import { hasChildren, kindOf, startOf } from "../values/json.ts";
import { MenuButton } from "../values/menu-button.tsx";
import { Visible } from "../values/text.tsx";
import { ValueText } from "../values/value-text.tsx";
import { cellOf, type FittedColumn, isOfEvent, isOpenable, readRow } from "./columns.ts";
import { type Cell, ROW_HEIGHT } from "./layout.ts";

const LONGEST_NOTE = 300;

export interface RowProps {
  gridId: string;
  index: number;
  columns: FittedColumn[];
  edges: number[];
  /** The places of the columns to draw. */
  shown: number[];
  /** Set if the active cell is in this row. */
  activeColumn?: number;
  onMenu?(cell: Cell): void;
}

export const cellId = (gridId: string, { row, column }: Cell): string => `${gridId}-${row}-${column}`;

/** The width of the columns that are not drawn, between this one and the last that is. */
function gapBefore({ shown, edges }: RowProps, at: number): number {
  return at === 0 ? 0 : edges[at] - edges[shown[shown.indexOf(at) - 1] + 1];
}

/** The grid has the listeners, and finds the cell of an event by these attributes. */
export function cellAttributes(props: RowProps, at: number, isNumeric: boolean): HTMLAttributes<HTMLDivElement> {
  const { kind, width } = props.columns[at];
  return {
    id: cellId(props.gridId, { row: props.index, column: at }),
    class: `grid-cell is-${kind}${isNumeric ? " is-numeric" : ""}${at === props.activeColumn ? " is-active" : ""}`,
    "aria-colindex": at + 1,
    style: { marginLeft: `${gapBefore(props, at)}px`, width: `${width}px` },
  };
}

export function cellAround(target: EventTarget | null): Cell | undefined {
  const cell = (target as Element).closest(".grid-cell");
  if (!cell) return undefined;
  const row = Number(cell.parentElement?.getAttribute("aria-rowindex")) - 2;
  return { row, column: Number(cell.getAttribute("aria-colindex")) - 1 };
}

export function EventRow(props: RowProps & { rows: Row[]; isPicked?: boolean }): JSX.Element {
  const { rows, index, columns, shown, activeColumn, isPicked, onMenu } = props;
  const [hovered, setHovered] = useState<number>();
  const read = useMemo(() => readRow(rows, index), [rows, index]);

  function drawCell(at: number): JSX.Element {
    const column = columns[at];
    const json = cellOf(read, column);
    const opens = json !== undefined && column.kind !== "line" && isOpenable(json, column.width);
    const isNumeric = json === undefined || json === "null" ? column.isNumeric : kindOf(json) === "number";
    return (
      <div
        key={column.key}
        role={column.kind === "line" ? "rowheader" : "gridcell"}
        aria-haspopup={opens ? "dialog" : undefined}
        {...cellAttributes(props, at, isNumeric)}
      >
        {opens && (
          <span
            class={hasChildren(json) ? "grid-opener is-nested" : "grid-opener"}
            aria-hidden="true"
            title="Show the whole value"
          />
        )}
        <span class="grid-text">{contentOf(json, column)}</span>
        {at === hovered && onMenu && isOfEvent(column) && (
          <MenuButton label="Menu of this value" onOpen={() => onMenu({ row: index, column: at })} />
        )}
      </div>
    );
  }

  // Preact passes over an element that it has seen before, so scrolling draws only the cells that come into view.
  const drawn = useMemo(() => new Map<number, JSX.Element>(), [read, columns, activeColumn, hovered, onMenu]);
  const cells = shown.map((at) => (gapBefore(props, at) === 0 && drawn.get(at)) || drawCell(at));
  drawn.clear();
  for (const [place, at] of shown.entries()) if (gapBefore(props, at) === 0) drawn.set(at, cells[place]);

  return (
    <div
      class="grid-row"
      role="row"
      aria-rowindex={index + 2}
      aria-selected={isPicked}
      style={{ top: `${(index + 1) * ROW_HEIGHT}px` }}
      onPointerOver={(event) => setHovered(cellAround(event.target)?.column)}
      onPointerLeave={() => setHovered(undefined)}
    >
      {cells}
    </div>
  );
}

function contentOf(json: JsonText | undefined, column: FittedColumn): JSX.Element | undefined {
  if (!isOfEvent(column)) return json === undefined ? undefined : <Visible text={startOf(json, LONGEST_NOTE).text} />;
  if (json === undefined) return <span class="grid-missing" role="img" aria-label="missing" title="Missing" />;
  return <ValueText json={json} />;
}
