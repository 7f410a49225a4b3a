import type { JSX } from "preact";
import { changedOnDisk, configPath, draftNotes } from "../../state/config.ts";
import { dialog } from "../../state/view.ts";
import { Icon } from "../../ui/icon.tsx";
import { Notice } from "../../ui/notice.tsx";

export function ConfigNotices(): JSX.Element {
  const review = (): void => {
    dialog.value = "conflict";
  };
  const dismiss = (): void => {
    draftNotes.value = [];
  };
  return (
    <>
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
