import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

export interface MenuItem {
  label: string;
  /** Shown at the end of its line. */
  aside?: ComponentChildren;
  /** Shown under it. */
  note?: string;
  /** The step that it adds. */
  title?: string;
  opens?: "menu" | "dialog";
  isDisabled?: boolean;
  onPick?(): void;
}

interface Props {
  label: string;
  groups: MenuItem[][];
  /** The label of the item that starts with the focus, if not the first. */
  startAt?: string;
  /** Called for Escape, and in a submenu for the left arrow. */
  onLeave(): void;
  isSubmenu?: boolean;
  onClose(): void;
}

export function MenuList({ label, groups, startAt, onLeave, isSubmenu, onClose }: Props): JSX.Element {
  const menu = useRef<HTMLDivElement>(null);
  const items = groups.flat();
  const buttons = () => [...(menu.current?.querySelectorAll("button") ?? [])];

  useLayoutEffect(() => {
    if (menu.current?.contains(document.activeElement)) return;
    const start = items.findIndex((item) => item.label === startAt);
    buttons()[Math.max(0, start)].focus({ preventScroll: true });
  }, [items[0].label]);

  const onKeyDown = (event: KeyboardEvent) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const at = buttons().indexOf(document.activeElement as HTMLButtonElement);
    if (key === "Escape" || (key === "ArrowLeft" && isSubmenu)) onLeave();
    else if (key === "Tab") onClose();
    else if (key === "ArrowRight" && items[at]?.opens) items[at].onPick?.();
    else {
      const next = indexAfter(key, at, items);
      if (next === undefined) return;
      buttons()[next].focus();
    }
    event.preventDefault();
    event.stopPropagation();
  };

  return (
    <div role="menu" aria-label={label} ref={menu} onKeyDown={onKeyDown}>
      {groups.flatMap((group, index) => [
        index > 0 && <hr key={group} />,
        ...group.map((item) => <Item key={item.label} {...item} />),
      ])}
    </div>
  );
}

function Item({ label, aside, note, title, opens, isDisabled, onPick }: MenuItem): JSX.Element {
  return (
    <button
      type="button"
      role="menuitem"
      tabIndex={-1}
      title={title}
      aria-label={label}
      aria-description={note}
      aria-haspopup={opens}
      aria-disabled={isDisabled}
      onClick={onPick}
      onPointerMove={({ currentTarget }) => currentTarget.focus({ preventScroll: true })}
    >
      <span>{label}</span>
      {aside}
      {note && <small>{note}</small>}
    </button>
  );
}

/** Where a key moves the focus. A letter goes to the next item that starts with it. */
function indexAfter(key: string, at: number, items: MenuItem[]): number | undefined {
  const { length } = items;
  const moves: Record<string, number> = { ArrowDown: at + 1, ArrowUp: at + length - 1, Home: 0, End: length - 1 };
  if (key in moves) return moves[key] % length;
  if (key.length > 1) return undefined;
  const following = items.map((_, offset) => (at + 1 + offset) % length);
  return following.find((index) => items[index].label.toLowerCase().startsWith(key.toLowerCase()));
}
