import type { JSX } from "preact";
import { Icon } from "../ui/icon.tsx";

/** It is no tab stop, because the grid or tree that it is in has a key for the menu. */
export function MenuButton({ label, onOpen }: { label: string; onOpen(): void }): JSX.Element {
  return (
    <button
      type="button"
      class="value-menu-button"
      tabIndex={-1}
      aria-label={label}
      aria-haspopup="menu"
      onClick={(event) => {
        event.stopPropagation();
        onOpen();
      }}
    >
      <Icon name="down" size={14} />
    </button>
  );
}
