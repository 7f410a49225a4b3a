import type { Signal } from "@preact/signals";
import type { JSX } from "preact";
import { useRef } from "preact/hooks";

const KEY_STEP = 24;
const DIRECTIONS: Record<string, number> = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

interface SplitterProps {
  label: string;
  /** In pixels: the width of the pane to its left, or the height of the pane below it. */
  size: Signal<number>;
  of: "width" | "height";
  least: number;
}

export function Splitter({ label, size, of, least }: SplitterProps): JSX.Element {
  const element = useRef<HTMLHRElement>(null);
  const isWidth = of === "width";
  const most = Math.round((isWidth ? innerWidth : innerHeight) * 0.65);
  const resize = (to: number): void => {
    size.value = Math.round(Math.max(least, Math.min(most, to)));
  };
  const drag = ({ pointerId, clientX, clientY }: PointerEvent): void => {
    const line = element.current as HTMLElement;
    if (!line.hasPointerCapture(pointerId)) return;
    const pane = (isWidth ? line.previousElementSibling : line.nextElementSibling) as Element;
    const { left, bottom } = pane.getBoundingClientRect();
    resize(isWidth ? clientX - left : bottom - clientY);
  };
  return (
    <hr
      ref={element}
      class={`splitter ${of}`}
      tabIndex={0}
      aria-label={label}
      aria-orientation={isWidth ? "vertical" : "horizontal"}
      aria-valuenow={size.value}
      aria-valuemin={least}
      aria-valuemax={most}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={drag}
      onKeyDown={({ key }) => key in DIRECTIONS && resize(size.value + DIRECTIONS[key] * KEY_STEP)}
    />
  );
}
