import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../../../src/lib/count-text.ts";
import type { RequestOf } from "../../protocol/calls.ts";
import type { RecordRef, Sample } from "../../protocol/results.ts";
import { configPath, save } from "../../state/config.ts";
import { useCall } from "../../state/use-call.ts";
import { closeDialog, dialog } from "../../state/view.ts";
import { Dialog } from "../../ui/dialog.tsx";
import { Notice } from "../../ui/notice.tsx";
import { CodeBlock } from "./code-block.tsx";

export function KeepDialog({ sample, record }: { sample: Sample; record: RecordRef }): JSX.Element {
  const [name, setName] = useState(`line ${record.line}`);
  const [request, setRequest] = useState<RequestOf<"keepCase"> | undefined>(undefined);
  const [isSaving, setSaving] = useState(false);
  const { reply, failure, isPending } = useCall("keepCase", request);
  const keep = async (event: Event): Promise<void> => {
    event.preventDefault();
    setSaving(true);
    // A case tests the config on disk. If saving fails, it says why, which this dialog would cover.
    if (await save()) setRequest({ ...sample, record, name });
    else if (dialog.value === "keep") closeDialog();
    setSaving(false);
  };
  if (reply) {
    return (
      <Dialog key="kept" title="The test case is kept" onClose={closeDialog}>
        <Notice tone="good" text={`${reply.path} now holds ${counted(reply.cases, "case")}.`} />
        <CodeBlock title="Run the cases with" code={reply.command} />
        <div class="dialog-actions">
          <button type="button" class="button primary" autofocus onClick={closeDialog}>
            Done
          </button>
        </div>
      </Dialog>
    );
  }
  return (
    <Dialog title="Keep this record as a test case" onClose={closeDialog}>
      <form class="dialog-form" onSubmit={keep}>
        <p>
          This saves {configPath.value}, and adds the record and its result to the cases beside it. The record is copied
          as it is, so mind any personal data.
        </p>
        <label class="labelled">
          Name
          <input
            class="field"
            required
            autofocus
            value={name}
            onFocus={({ currentTarget }) => currentTarget.select()}
            onInput={({ currentTarget }) => setName(currentTarget.value)}
          />
        </label>
        {failure !== undefined && <Notice tone="bad" text={failure} />}
        <div class="dialog-actions">
          <button type="button" class="button" onClick={closeDialog}>
            Cancel
          </button>
          <button type="submit" class="button primary" disabled={isSaving || isPending}>
            Save and keep
          </button>
        </div>
      </form>
    </Dialog>
  );
}
