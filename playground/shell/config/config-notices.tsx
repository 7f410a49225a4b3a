import type { JSX } from "preact";
import { changedOnDisk, configPath, configText, draftNotes, hasUnsavedEdits } from "../../state/config.ts";
import { isServerGone } from "../../state/server.ts";
import { showError, showToast } from "../../state/toast.ts";
import { dialog } from "../../state/view.ts";
import { Icon } from "../../ui/icon.tsx";
import { Notice } from "../../ui/notice.tsx";

function copyConfig(): void {
  navigator.clipboard.writeText(configText.value).then(() => showToast({ text: "Copied the config." }), showError);
}

export function ConfigNotices(): JSX.Element {
  const review = (): void => {
    dialog.value = "conflict";
  };
  const dismiss = (): void => {
    draftNotes.value = [];
  };
  return (
    <>
      {isServerGone.value && hasUnsavedEdits.value && (
        <Notice tone="warn" text="The server is gone, so your edits cannot be saved.">
          <button type="button" class="button" onClick={copyConfig}>
            Copy the config
          </button>
        </Notice>
      )}
      {changedOnDisk.value && (
        <Notice
          tone="warn"
          text={`${configPath.value} was ${changedOnDisk.value.text === null ? "removed" : "changed"} elsewhere.`}
        >
          <button type="button" class="button" onClick={review}>
            Review
          </button>
        </Notice>
      )}
      {draftNotes.value.length > 0 && (
        <Notice text={draftNotes.value.map((note) => `Check: ${note}`).join("\n")}>
          <button type="button" class="button quiet" aria-label="Dismiss the draft's notes" onClick={dismiss}>
            <Icon name="close" />
          </button>
        </Notice>
      )}
    </>
  );
}
