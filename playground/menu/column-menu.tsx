import type { JSX } from "preact";
import type { NewStep } from "../protocol/summary.ts";
import type { MenuTarget } from "./target.ts";

interface Props {
  target: MenuTarget;
  timeSteps(signal: AbortSignal): Promise<{ label: string; step: NewStep }[]>;
  onAdd(step: NewStep): void;
  onClose(): void;
}

export function ColumnMenu({ target, onAdd, onClose }: Props): JSX.Element {
  const drop = () => {
    onAdd(JSON.stringify(["omit", { columns: [target.column] }]));
    onClose();
  };
  return (
    <div class="column-menu" role="menu" style={{ left: target.anchor.left, top: target.anchor.bottom }}>
      <button type="button" role="menuitem" class="button" onClick={drop}>
        Drop
      </button>
      <button type="button" role="menuitem" class="button" onClick={onClose}>
        Close
      </button>
    </div>
  );
}
