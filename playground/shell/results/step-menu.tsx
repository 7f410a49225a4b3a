import { batch } from "@preact/signals";
import type { JSX } from "preact";
import { ColumnMenu } from "../../menu/column-menu.tsx";
import type { MenuTarget } from "../../menu/target.ts";
import type { NewStep } from "../../protocol/summary.ts";
import { editor, undoEdit } from "../../state/config.ts";
import type { Shown } from "../../state/results.ts";
import { call } from "../../state/server.ts";
import { showError, showToast } from "../../state/toast.ts";
import { atStep, menu } from "../../state/view.ts";

export function openMenu(target: MenuTarget): void {
  menu.value = target;
}

function closeMenu(): void {
  menu.value = undefined;
}

/** The column's menu, joined to the editor. */
export function StepMenu({ shown: { sample, at } }: { shown: Shown }): JSX.Element | null {
  const target = menu.value;
  if (!target) return null;
  return (
    <ColumnMenu
      target={target}
      timeSteps={(signal) => call("timeSteps", { ...sample, at, column: target.column }, { signal })}
      onAdd={(step) => batch(() => addStep(step, at))}
      onClose={closeMenu}
    />
  );
}

/** At a picked step, the new one goes right after it, where the column is as the table shows it. */
function addStep(step: NewStep, after: string | undefined): void {
  closeMenu();
  const position = editor.current?.addStep(step, after);
  if (position === undefined) {
    showError("The step was not added, because the config's text is not a list of steps. Mend its error first.");
    return;
  }
  const names = step.split("\n").map((line) => /\w+/.exec(line)?.[0]);
  atStep.value = after && position;
  const undo = (): void => {
    batch(() => {
      undoEdit();
      atStep.value = after;
    });
  };
  showToast({
    text: `Added the ${names.length > 1 ? "steps" : "step"} ${names.join(" and ")}.`,
    action: { label: "Undo", run: undo },
  });
}
