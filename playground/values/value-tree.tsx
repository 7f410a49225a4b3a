// biome-ignore-all lint/a11y/useFocusableInteractive: the tree keeps the focus, and names its active line

import type { JSX } from "preact";
import { useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { grouped } from "../../src/lib/count-text.ts";
import type { MenuTarget } from "../menu/target.ts";
import type { JsonText } from "../protocol/results.ts";
import { Icon } from "../ui/icon.tsx";
import { cutText, hasChildren, plainText } from "./json.ts";
import { isCopyKey, isMenuKey } from "./keys.ts";
import { MenuButton } from "./menu-button.tsx";
import { TextBlock, Visible } from "./text.tsx";
import { firstOpened, isNameable, linesOf, type NodeLine, PAGE, ROOT, type TreeLine } from "./tree-lines.ts";
import { ValueText } from "./value-text.tsx";
import { visibleText } from "./visible.ts";

const LONGEST_KEY = 100;
const PAGE_KEY_LINES = 12;

interface Props {
  label: string;
  /** An object or array. */
  json: JsonText;
  onCopy(json: JsonText): void;
  /** The target's `column` is the path from this value. */
  onMenu?(target: MenuTarget): void;
}

export function ValueTree({ label, json, onCopy, onMenu }: Props): JSX.Element {
  const treeId = useId();
  const tree = useRef<HTMLDivElement>(null);
  const [opened, setOpened] = useState(() => firstOpened(json));
  const [activeId, setActiveId] = useState<string>();
  const lines = useMemo(() => linesOf(json, opened), [json, opened]);
  const active = lines.find(({ id }) => id === activeId) ?? lines[0];
  const headOf = (id: string) => document.getElementById(treeId + id)?.firstElementChild;

  useLayoutEffect(() => {
    if (activeId !== undefined) headOf(activeId)?.scrollIntoView({ block: "nearest" });
  }, [activeId]);

  function toggle(line: TreeLine): void {
    const next = new Map(opened);
    if ("left" in line) next.set(line.parent, (opened.get(line.parent) ?? PAGE) + PAGE);
    else if (line.isOpen) next.delete(line.id);
    else next.set(line.id, PAGE);
    setActiveId(line.id);
    setOpened(next);
  }

  const hasMenu = (line: TreeLine): line is NodeLine => onMenu !== undefined && "json" in line && isNameable(line);

  function openMenu(line: TreeLine): void {
    const anchor = headOf(line.id)?.querySelector("button")?.getBoundingClientRect();
    if (!anchor || !hasMenu(line)) return;
    setActiveId(line.id);
    tree.current?.focus();
    onMenu?.({ column: line.path, value: line.json, anchor });
  }

  function actionOf(event: KeyboardEvent): (() => void) | undefined {
    const moveBy = (count: number) => () =>
      setActiveId(lines[Math.max(0, Math.min(lines.length - 1, lines.indexOf(active) + count))].id);
    const node = "json" in active ? active : undefined;
    if (isMenuKey(event)) return () => openMenu(active);
    if (isCopyKey(event)) return node && !getSelection()?.toString() ? () => onCopy(node.json) : undefined;
    if (event.ctrlKey || event.metaKey || event.altKey) return undefined;
    const actions: Record<string, () => void> = {
      ArrowDown: moveBy(1),
      ArrowUp: moveBy(-1),
      PageDown: moveBy(PAGE_KEY_LINES),
      PageUp: moveBy(-PAGE_KEY_LINES),
      Home: moveBy(-lines.length),
      End: moveBy(lines.length),
      ArrowRight: node?.isOpen ? moveBy(1) : () => toggle(active),
      ArrowLeft: () => (node?.isOpen ? toggle(active) : active.parent !== ROOT && setActiveId(active.parent)),
      Enter: () => toggle(active),
      " ": () => toggle(active),
    };
    return actions[event.key];
  }

  function onKeyDown(event: KeyboardEvent): void {
    const action = event.target === tree.current ? actionOf(event) : undefined;
    if (action) event.preventDefault();
    action?.();
  }

  return (
    <div
      ref={tree}
      class="value-tree"
      role="tree"
      tabIndex={0}
      aria-label={label}
      aria-activedescendant={treeId + active.id}
      onKeyDown={onKeyDown}
    >
      {lines.map((line) => (
        <Line
          key={line.id}
          id={treeId + line.id}
          line={line}
          isActive={line === active}
          onToggle={() => toggle(line)}
          onMenu={hasMenu(line) ? () => openMenu(line) : undefined}
        />
      ))}
    </div>
  );
}

interface LineProps {
  id: string;
  line: TreeLine;
  isActive: boolean;
  onToggle(): void;
  onMenu?(): void;
}

function Line({ id, line, isActive, onToggle, onMenu }: LineProps): JSX.Element {
  const node = "json" in line ? line : undefined;
  const key = cutText(`${node?.path.at(-1)}`, LONGEST_KEY);
  const onContextMenu = (event: MouseEvent): void => {
    event.preventDefault();
    onMenu?.();
  };
  return (
    <div
      id={id}
      role="treeitem"
      aria-labelledby={`${id}-label`}
      aria-level={line.level}
      aria-posinset={node && node.place + 1}
      aria-setsize={node?.siblings}
      aria-expanded={node?.isOpen}
      aria-selected={isActive}
      style={{ "--level": line.level }}
    >
      {/* biome-ignore lint/a11y/noStaticElementInteractions lint/a11y/useKeyWithClickEvents: the tree has the keys */}
      <div class="tree-line" onClick={onToggle} onContextMenu={onMenu && onContextMenu}>
        <span class="tree-arrow">
          {node?.isOpen !== undefined && <Icon name={node.isOpen ? "down" : "right"} size={12} />}
        </span>
        <span id={`${id}-label`} class="tree-label">
          {"left" in line ? (
            <span class="link">
              Show {line.left > PAGE && `${PAGE} of `}
              {grouped(line.left)} more
            </span>
          ) : (
            <>
              <bdi class={typeof line.path.at(-1) === "number" ? "soft" : undefined}>
                <Visible text={key} />
              </bdi>
              : {!line.isOpen && <ValueText json={line.json} />}
            </>
          )}
        </span>
        {onMenu && <MenuButton label={`Menu of ${visibleText(key)}`} onOpen={onMenu} />}
      </div>
      {node?.isOpen && !hasChildren(node.json) && <TextBlock text={plainText(node.json)} />}
    </div>
  );
}
