export const isCopyKey = (event: KeyboardEvent): boolean =>
  (event.ctrlKey || event.metaKey) && !event.shiftKey && !event.altKey && event.key.toLowerCase() === "c";

/** A Mac has neither of the first two. */
export const isMenuKey = ({ key, shiftKey, altKey }: KeyboardEvent): boolean =>
  key === "ContextMenu" || (shiftKey && key === "F10") || (altKey && key === "ArrowDown");
