import type { JSX } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ColumnPath, NewStep } from "../protocol/summary.ts";
import { problemWithName, renameStep } from "./steps.ts";

interface Props {
  column: ColumnPath;
  onAdd(step: NewStep): void;
  onLeave(): void;
}

export function RenameForm({ column, onAdd, onLeave }: Props): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  const noteId = useId();
  const [problem, setProblem] = useState<string>();
  useLayoutEffect(() => {
    field.current?.focus({ preventScroll: true });
    field.current?.select();
  }, []);

  const onSubmit = (event: Event) => {
    event.preventDefault();
    const name = field.current?.value.trim() ?? "";
    const found = problemWithName(column, name);
    if (found) setProblem(found);
    else onAdd(renameStep(column, name));
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const { key, shiftKey, target } = event;
    if (key !== "Escape" && key !== "Tab") return;
    event.preventDefault();
    event.stopPropagation();
    if (key === "Escape") return onLeave();
    // Tab goes round the form's controls, since what follows it in the page is far from the column.
    const controls = [...(field.current?.form?.elements ?? [])] as HTMLElement[];
    controls.at((controls.indexOf(target as HTMLElement) + (shiftKey ? -1 : 1)) % controls.length)?.focus();
  };

  return (
    <div role="dialog" aria-label="Rename" onKeyDown={onKeyDown}>
      <form onSubmit={onSubmit}>
        <input
          class="field"
          ref={field}
          defaultValue={`${column.at(-1)}`}
          aria-label="New name"
          aria-describedby={noteId}
          aria-invalid={problem !== undefined}
          autocomplete="off"
          spellcheck={false}
          onInput={() => setProblem(undefined)}
        />
        <small id={noteId} aria-live="polite">
          {problem ?? "A column that has this name is replaced."}
        </small>
        <button type="button" class="button" onClick={onLeave}>
          Back
        </button>
        <button type="submit" class="button primary">
          Rename
        </button>
      </form>
    </div>
  );
}
