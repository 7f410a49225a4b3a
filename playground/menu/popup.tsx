import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { placeMenu } from "./placement.ts";

interface Props {
  anchor: DOMRect;
  onClose(): void;
  children: ComponentChildren;
}

/** Floats beside its anchor, closes at a click or a scroll outside, and then gives the focus back. */
export function Popup({ anchor, onClose, children }: Props): JSX.Element {
  const popup = useRef<HTMLDivElement>(null);
  // Read while rendering, since the children take the focus before any effect here runs.
  const opener = useRef<Element | null>(null);
  if (!popup.current?.contains(document.activeElement) && document.activeElement !== document.body)
    opener.current = document.activeElement;

  useLayoutEffect(() => {
    const element = popup.current as HTMLDivElement;
    const place = () => {
      const { clientWidth: width, clientHeight: height } = document.documentElement;
      const { left, top } = placeMenu(anchor, element.getBoundingClientRect(), { width, height });
      Object.assign(element.style, { left: `${left}px`, top: `${top}px` });
    };
    // The top layer puts it above the popover of a nested value, which may have opened it.
    element.showPopover();
    place();
    const observer = new ResizeObserver(place);
    observer.observe(element);
    observer.observe(document.documentElement);
    return () => observer.disconnect();
  }, [anchor]);

  useLayoutEffect(() => {
    const listening = new AbortController();
    const closeIfOutside = ({ target }: Event) => popup.current?.contains(target as Node) || onClose();
    for (const type of ["pointerdown", "wheel"])
      document.addEventListener(type, closeIfOutside, { capture: true, passive: true, signal: listening.signal });
    return () => listening.abort();
  }, [onClose]);

  useLayoutEffect(() => {
    const element = popup.current;
    return () => {
      // The focus stays wherever the new step has sent it.
      const isFocusLost = document.activeElement === document.body || element?.contains(document.activeElement);
      if (isFocusLost) (opener.current as HTMLElement | null)?.focus({ preventScroll: true });
    };
  }, []);

  return (
    <div class="column-menu" popover="manual" ref={popup}>
      {children}
    </div>
  );
}
