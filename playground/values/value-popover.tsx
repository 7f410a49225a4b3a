import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { MenuTarget } from "../menu/target.ts";
import type { JsonText } from "../protocol/results.ts";
import { Icon } from "../ui/icon.tsx";
import { describe, hasChildren, plainText } from "./json.ts";
import { isCopyKey } from "./keys.ts";
import { TextBlock } from "./text.tsx";
import { useCopy } from "./use-copy.ts";
import { ValueTree } from "./value-tree.tsx";
import { visibleText } from "./visible.ts";

const WIDTH = 480;
const MOST_HEIGHT = 420;
const MARGIN = 8;

interface Props {
  name: string;
  json: JsonText;
  anchor: DOMRect;
  /** The target's `column` is the path from this value. */
  onMenu?(target: MenuTarget): void;
  onClose(): void;
}

/** A whole value, beside the place that it was opened from. It is not modal, since a column's menu opens over it. */
export function ValuePopover({ name, json, anchor, onMenu, onClose }: Props): JSX.Element {
  const popover = useRef<HTMLDivElement>(null);
  const [copy, copyOutcome] = useCopy();
  const description = useMemo(() => describe(json), [json]);
  const label = visibleText(name);

  useLayoutEffect(() => {
    const element = popover.current as HTMLDivElement;
    const opener = document.activeElement as HTMLElement | null;
    element.showPopover();
    element.querySelector<HTMLElement>("[tabindex='0']")?.focus();
    const closeIfOutside = ({ target }: Event): void => {
      if (target instanceof Element && !element.contains(target) && !target.closest(".column-menu")) onClose();
    };
    const listening = new AbortController();
    for (const type of ["pointerdown", "focusin", "wheel"])
      document.addEventListener(type, closeIfOutside, { signal: listening.signal, passive: true });
    addEventListener("resize", onClose, { signal: listening.signal });
    return () => {
      listening.abort();
      if (element.contains(document.activeElement) || document.activeElement === document.body)
        opener?.focus({ preventScroll: true });
    };
  }, []);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === "Escape") {
      // Escape would close the record's drawer too.
      event.preventDefault();
      onClose();
    } else if (isCopyKey(event) && !event.defaultPrevented && !getSelection()?.toString()) copy(json);
  }

  return (
    <div
      ref={popover}
      class="value-popover"
      popover="manual"
      role="dialog"
      tabIndex={-1}
      aria-label={`Value of ${label}`}
      style={placeBeside(anchor)}
      onKeyDown={onKeyDown}
    >
      <header>
        <strong>{label}</strong>
        <span class="soft" role="status">
          {copyOutcome ?? description}
        </span>
        <button type="button" class="button quiet" onClick={() => copy(json)}>
          <Icon name="copy" /> Copy
        </button>
        <button type="button" class="button quiet" aria-label="Close" onClick={onClose}>
          <Icon name="close" />
        </button>
      </header>
      {hasChildren(json) ? (
        <ValueTree label={label} json={json} onCopy={copy} onMenu={onMenu} />
      ) : (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keys scroll it
        <section class="value-whole" tabIndex={0} aria-label={label}>
          <TextBlock text={plainText(json)} />
        </section>
      )}
    </div>
  );
}

/** Under the anchor, unless that is cramped and there is more room above. */
function placeBeside(anchor: DOMRect): Record<string, string> {
  const width = Math.min(WIDTH, innerWidth - 2 * MARGIN);
  const below = innerHeight - anchor.bottom - MARGIN;
  const above = anchor.top - MARGIN;
  const isBelow = below >= Math.min(MOST_HEIGHT, above);
  return {
    width: `${width}px`,
    maxHeight: `${Math.min(MOST_HEIGHT, isBelow ? below : above)}px`,
    left: `${Math.max(MARGIN, Math.min(anchor.left, innerWidth - width - MARGIN))}px`,
    ...(isBelow ? { top: `${anchor.bottom}px` } : { bottom: `${innerHeight - anchor.top}px` }),
  };
}
