import { editor, input, save } from "../state/config.ts";
import { dialog, picked, type Tab, tab } from "../state/view.ts";

const TABS: Record<string, Tab> = { Digit2: "events", Digit3: "columns", Digit4: "sql" };

/** The keys that work anywhere on the page. It gives a function that stops listening. */
export function listenForShortcuts(): () => void {
  window.addEventListener("keydown", onKey);
  return () => window.removeEventListener("keydown", onKey);
}

function onKey(event: KeyboardEvent): void {
  if (!input.value || event.defaultPrevented) return;
  const action = actionOf(event);
  if (!action) return;
  if (!dialog.value) action();
  if (!dialog.value || event.key !== "Escape") event.preventDefault();
}

function actionOf({ key, code, ctrlKey, metaKey, altKey, shiftKey, target }: KeyboardEvent): (() => void) | undefined {
  const isMod = (ctrlKey || metaKey) && !altKey;
  const isAltShift = altKey && shiftKey && !ctrlKey && !metaKey;
  const isInField = target instanceof HTMLElement && (target.isContentEditable || target.matches("input"));
  const letter = key.toLowerCase();
  if (isMod && !shiftKey && letter === "s") return () => save();
  if (isMod && letter === "z" && !isInField) return shiftKey ? editor.current?.redo : editor.current?.undo;
  if (isAltShift && code === "Digit1") return () => editor.current?.focus();
  if (isAltShift && code in TABS) return () => goToTab(TABS[code]);
  if (key === "Escape" && !isInField) return closeRecord;
  return undefined;
}

function goToTab(name: Tab): void {
  tab.value = name;
  requestAnimationFrame(focusResults);
}

export function closeRecord(): void {
  if (document.activeElement?.closest(".drawer")) focusResults();
  picked.value = undefined;
}

function focusResults(): void {
  const find = (selector: string): HTMLElement | null => document.querySelector(selector);
  const inPanel = find(".tab-panel :is([contenteditable=true], [role=grid][tabindex='0'], [role=grid] [tabindex='0'])");
  (inPanel ?? find(".results-bar [aria-selected=true]"))?.focus();
}
