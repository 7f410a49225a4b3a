const GAP = 2;
const MARGIN = 8;

interface Size {
  width: number;
  height: number;
}

/** Below the anchor if the menu fits there, else above it, else beside it, and always inside the window. */
export function placeMenu(
  anchor: Pick<DOMRect, "left" | "right" | "top" | "bottom">,
  menu: Size,
  window: Size,
): { left: number; top: number } {
  const [below, above] = [anchor.bottom + GAP, anchor.top - GAP - menu.height];
  const top = [below, above].find((start) => start >= MARGIN && start + menu.height <= window.height - MARGIN);
  const fitsRight = anchor.right + GAP + menu.width <= window.width - MARGIN;
  const beside = fitsRight ? anchor.right + GAP : anchor.left - GAP - menu.width;
  return {
    left: clamp(top === undefined ? beside : anchor.left, window.width - menu.width),
    top: clamp(top ?? below, window.height - menu.height),
  };
}

function clamp(start: number, room: number): number {
  return Math.max(MARGIN, Math.min(start, room - MARGIN));
}
