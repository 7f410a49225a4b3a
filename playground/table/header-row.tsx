// biome-ignore-all lint/a11y/useSemanticElements: a <table> cannot place its cells freely
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid keeps the focus, and names its active cell
import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { MenuButton } from "../values/menu-button.tsx";
import { Visible } from "../values/text.tsx";
import { visibleText } from "../values/visible.ts";
import { type FittedColumn, isOfEvent, shortName } from "./columns.ts";
import { cellAttributes, type RowProps } from "./event-row.tsx";
import type { Columns } from "./use-columns.ts";

export function HeaderRow(props: RowProps & Pick<Columns, "resize">): JSX.Element {
  const { columns, shown, onMenu, resize } = props;
  return (
    <div class="grid-row grid-header" role="row" aria-rowindex={1}>
      {shown.map((at) => {
        const column = columns[at];
        const label = visibleText(shortName(column));
        return (
          <div key={column.key} role="columnheader" aria-label={label} {...cellAttributes(props, at, column.isNumeric)}>
            <span class="grid-text" title={label}>
              <Visible text={shortName(column)} />
            </span>
            {onMenu && isOfEvent(column) && (
              <MenuButton label={`Menu of ${label}`} onOpen={() => onMenu({ row: props.index, column: at })} />
            )}
            <ResizeHandle column={column} resize={resize} />
          </div>
        );
      })}
    </div>
  );
}

/** For the pointer. By keyboard, Shift and an arrow resize the active column. */
function ResizeHandle({ column, resize }: { column: FittedColumn } & Pick<Columns, "resize">): JSX.Element {
  const leftEdge = useRef(0);
  return (
    <span
      class="grid-resize"
      aria-hidden="true"
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        leftEdge.current = event.clientX - column.width;
      }}
      onPointerMove={(event) => {
        if (event.currentTarget.hasPointerCapture(event.pointerId)) resize(column, event.clientX - leftEdge.current);
      }}
      onClick={(event) => event.stopPropagation()}
      onDblClick={() => resize(column)}
    />
  );
}
