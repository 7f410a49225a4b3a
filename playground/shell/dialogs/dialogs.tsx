import type { JSX } from "preact";
import { changedOnDisk, input } from "../../state/config.ts";
import { shown } from "../../state/results.ts";
import { closeDialog, dialog, picked } from "../../state/view.ts";
import { Dialog } from "../../ui/dialog.tsx";
import { InputChoice } from "../input-choice.tsx";
import { CommandsDialog } from "./commands-dialog.tsx";
import { ConflictDialog } from "./conflict-dialog.tsx";
import { KeepDialog } from "./keep-dialog.tsx";
import { KeysDialog } from "./keys-dialog.tsx";
import { RunDialog } from "./run-dialog.tsx";

export function Dialogs(): JSX.Element | undefined {
  switch (dialog.value) {
    case "open":
      return (
        <Dialog title="Open a file" isWide onClose={closeDialog}>
          <InputChoice />
        </Dialog>
      );
    case "keys":
      return <KeysDialog />;
    case "run":
      return input.value && <RunDialog input={input.value} />;
    case "commands":
      return input.value && <CommandsDialog input={input.value} />;
    case "keep":
      return shown.value && picked.value && <KeepDialog sample={shown.value.sample} record={picked.value.record} />;
    case "conflict":
      return changedOnDisk.value && <ConflictDialog onDisk={changedOnDisk.value.text} />;
    default:
      return undefined;
  }
}
