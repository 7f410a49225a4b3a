// biome-ignore-all lint/a11y/useSemanticElements: a <table> cannot place its cells freely
import type { JSX } from "preact";
import { useCallback, useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { MenuTarget } from "../menu/target.ts";
import type { JsonText, Row, Rows } from "../protocol/results.ts";
import { hasChildren } from "../values/json.ts";
import { isCopyKey, isMenuKey } from "../values/keys.ts";
import { useCopy } from "../values/use-copy.ts";
import { ValuePopover } from "../values/value-popover.tsx";
import { type Column, cellOf, examplesOf, isOfEvent, readRow, shortName } from "./columns.ts";
import { cellAround, cellId, EventRow } from "./event-row.tsx";
import { HeaderRow } from "./header-row.tsx";
import { type Cell, columnsInView, HEADER, moved, placesIn, ROW_HEIGHT, rowsInView, scrollToShow } from "./layout.ts";
import { TableFooter } from "./table-footer.tsx";
import { useActiveCell } from "./use-active-cell.ts";
import { useColumns } from "./use-columns.ts";
import { usePickedInView } from "./use-picked-in-view.ts";
import { useViewport } from "./use-viewport.ts";

const RESIZE_STEPS: Record<string, number> = { ArrowLeft: -24, ArrowRight: 24 };

interface Props {
  label: string;
  rows: Rows;
  picked?: Row;
  onPick?(row: Row): void;
  onMenu?(target: MenuTarget): void;
}

interface OpenedValue {
  column: Column;
  json: JsonText;
  anchor: DOMRect;
}

/** Draws and reads only the rows and columns in view. The focus stays on the grid, since its cells come and go. */
export function EventTable({ label, rows, picked, onPick, onMenu }: Props): JSX.Element {
  const gridId = useId();
  const grid = useRef<HTMLDivElement>(null);
  const viewport = useViewport(grid);
  const { columns, edges, resize } = useColumns(rows, viewport.clientWidth);
  const [active, setActive] = useActiveCell(rows.rows.length, columns);
  const [opened, setOpened] = useState<OpenedValue>();
  const [copy, copyOutcome] = useCopy();

  function reveal(cell: Cell): void {
    grid.current?.scrollTo(scrollToShow(cell, grid.current, edges));
  }

  function activate(cell: Cell): void {
    setActive(cell);
    grid.current?.focus({ preventScroll: true });
  }

  function valueAt({ row, column }: Cell): JsonText | undefined {
    return row === HEADER ? undefined : cellOf(readRow(rows.rows, row), columns[column]);
  }

  function anchorOf(cell: Cell): DOMRect {
    reveal(cell);
    return document.getElementById(cellId(gridId, cell))?.getBoundingClientRect() ?? new DOMRect();
  }

  function open(cell: Cell): void {
    const json = valueAt(cell);
    if (json !== undefined) setOpened({ column: columns[cell.column], json, anchor: anchorOf(cell) });
  }

  const hasMenu = (cell: Cell): boolean => onMenu !== undefined && isOfEvent(columns[cell.column]);

  const openMenu = useCallback(
    (cell: Cell): void => {
      if (!hasMenu(cell)) return;
      activate(cell);
      const column = columns[cell.column];
      onMenu?.({
        column: [column.name],
        value: valueAt(cell),
        examples: examplesOf(rows, column),
        anchor: anchorOf(cell),
      });
    },
    [rows, columns, onMenu],
  );

  function onClick({ target }: MouseEvent): void {
    const cell = cellAround(target);
    if (!cell) return;
    activate(cell);
    if (cell.row === HEADER) openMenu(cell);
    else if ((target as Element).closest(".grid-opener") || hasChildren(valueAt(cell) ?? "")) open(cell);
    else onPick?.(rows.rows[cell.row]);
  }

  function onContextMenu(event: MouseEvent): void {
    const cell = cellAround(event.target);
    if (!cell || !hasMenu(cell)) return;
    event.preventDefault();
    openMenu(cell);
  }

  function actionOf(event: KeyboardEvent): (() => void) | undefined {
    const { key } = event;
    const column = columns[active.column];
    const isHeader = active.row === HEADER;
    if (isMenuKey(event)) return () => openMenu(active);
    if (isCopyKey(event)) {
      const json = isHeader ? JSON.stringify(column.name) : valueAt(active);
      return json === undefined ? undefined : () => copy(json);
    }
    if (event.altKey) return undefined;
    if (event.shiftKey && key in RESIZE_STEPS) return () => resize(column, column.width + RESIZE_STEPS[key]);
    const last = { row: rows.rows.length - 1, column: columns.length - 1 };
    const next = moved(active, event, last, viewport.clientHeight);
    if (next)
      return () => {
        setActive(next);
        reveal(next);
      };
    if (event.ctrlKey || event.metaKey || (key !== "Enter" && key !== " ")) return undefined;
    if (isHeader) return () => openMenu(active);
    return key === "Enter" && onPick ? () => onPick(rows.rows[active.row]) : () => open(active);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const action = actionOf(event);
    if (action) event.preventDefault();
    action?.();
  }

  useLayoutEffect(() => setOpened(undefined), [rows]);

  usePickedInView(rows.rows, picked, viewport, (row, isNew) => {
    if (isNew) setActive({ ...active, row });
    reveal({ row, column: 0 });
  });

  const hints: [string, string][] = [];
  if (active.row !== HEADER && onPick) hints.push(["Enter", "steps"]);
  if (active.row !== HEADER) hints.push(["Space", "whole value"]);
  if (hasMenu(active)) hints.push([active.row === HEADER ? "Enter" : "Alt ↓", "menu"]);
  hints.push(["Shift ← →", "width"]);

  const columnRange = columnsInView(viewport, edges);
  const shown = placesIn(columnRange, 0);
  const propsOf = (index: number) => ({
    gridId,
    index,
    columns,
    edges,
    shown: index === active.row ? placesIn(columnRange, 0, active.column) : shown,
    activeColumn: index === active.row ? active.column : undefined,
    onMenu: onMenu && openMenu,
  });
  const shownRows = placesIn(rowsInView(viewport, rows.rows.length), active.row).filter((row) => row !== HEADER);

  return (
    <div class="event-table">
      <div
        ref={grid}
        class="grid"
        role="grid"
        tabIndex={0}
        aria-label={label}
        aria-readonly="true"
        aria-rowcount={rows.rows.length + 1}
        aria-colcount={columns.length}
        aria-activedescendant={cellId(gridId, active)}
        onClick={onClick}
        onContextMenu={onContextMenu}
        onKeyDown={onKeyDown}
      >
        <div
          class="grid-rows"
          role="rowgroup"
          style={{ width: `${edges[columns.length]}px`, height: `${(rows.rows.length + 1) * ROW_HEIGHT}px` }}
        >
          <HeaderRow {...propsOf(HEADER)} resize={resize} />
          {shownRows.map((index) => (
            <EventRow
              key={index}
              {...propsOf(index)}
              rows={rows.rows}
              isPicked={onPick && rows.rows[index] === picked}
            />
          ))}
        </div>
      </div>
      {opened && (
        <ValuePopover
          name={shortName(opened.column)}
          json={opened.json}
          anchor={opened.anchor}
          onMenu={onMenu && ((target) => onMenu({ ...target, column: [opened.column.name, ...target.column] }))}
          onClose={() => setOpened(undefined)}
        />
      )}
      <TableFooter rows={rows} hints={hints} status={copyOutcome} />
    </div>
  );
}
