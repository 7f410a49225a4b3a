import type { JSX } from "preact";
import { closeDialog } from "../../state/view.ts";
import { Dialog } from "../../ui/dialog.tsx";
import { MOD } from "../../ui/keys.ts";

const KEYS: Record<string, [keys: string, meaning: string][]> = {
  Anywhere: [
    [`${MOD}+S`, "Save the config"],
    [`${MOD}+Z`, "Undo an edit of the config"],
    [`${MOD}+Shift+Z`, "Redo it"],
    ["Alt+Shift+1", "Go to the config"],
    ["Alt+Shift+2, 3, 4", "Go to Events, Columns or SQL"],
    ["Escape", "Close a menu, a dialog or the record"],
  ],
  "In an editor": [
    ["Ctrl+Space", "Suggest steps, parameters and columns"],
    ["F8, Shift+F8", "Go to the next or previous problem"],
    [`${MOD}+/`, "Turn lines into comments, or back"],
    [`${MOD}+F`, "Find and replace"],
    [`${MOD}+Enter`, "Ask the SQL question"],
    ["Tab", "Take a suggestion, or leave the editor"],
  ],
  "In a table": [
    ["Arrows", "Move, also into the header"],
    ["Enter", "Follow the record through the steps"],
    ["Space", "Open a nested or long value"],
    ["Alt+Down, Shift+F10", "Open the column's menu"],
    ["Shift+Left, Right", "Narrow or widen the column"],
    [`${MOD}+C`, "Copy the value"],
  ],
};

export function KeysDialog(): JSX.Element {
  return (
    <Dialog title="Keys" onClose={closeDialog}>
      {Object.entries(KEYS).map(([place, keys]) => (
        <section key={place} class="key-list">
          <h3>{place}</h3>
          <dl>
            {keys.map(([key, meaning]) => (
              <div key={key}>
                <dt>
                  <kbd>{key}</kbd>
                </dt>
                <dd>{meaning}</dd>
              </div>
            ))}
          </dl>
        </section>
      ))}
    </Dialog>
  );
}
