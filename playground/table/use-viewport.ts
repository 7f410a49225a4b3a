import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import type { Viewport } from "./layout.ts";

const UNMEASURED: Viewport = { scrollTop: 0, scrollLeft: 0, clientWidth: 0, clientHeight: 0 };

/** The scroll place and size of an element. */
export function useViewport(scroller: RefObject<HTMLElement | null>): Viewport {
  const [viewport, setViewport] = useState(UNMEASURED);
  useLayoutEffect(() => {
    const element = scroller.current as HTMLElement;
    const measure = (): void => {
      const { scrollTop, scrollLeft, clientWidth, clientHeight } = element;
      setViewport({ scrollTop, scrollLeft, clientWidth, clientHeight });
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener("scroll", measure, { passive: true });
    measure();
    return () => observer.disconnect();
  }, []);
  return viewport;
}
