import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { InputFile } from "../../protocol/files.ts";
import { configPath, configText, save, saveState } from "../../state/config.ts";
import { useCall } from "../../state/use-call.ts";
import { closeDialog, dialog, outputFormat } from "../../state/view.ts";
import { Dialog } from "../../ui/dialog.tsx";
import { Notice } from "../../ui/notice.tsx";
import { CodeBlock } from "./code-block.tsx";
import { FormatChoice } from "./format-choice.tsx";

async function saveConfig(): Promise<void> {
  // If saving fails, it says why, which this dialog would cover.
  if (!(await save()) && dialog.value === "commands") closeDialog();
}

export function CommandsDialog({ input }: { input: InputFile }): JSX.Element {
  const format = outputFormat.value;
  const config = configText.value;
  const request = useMemo(() => ({ input: input.id, config, format }), [input, config, format]);
  const { reply, failure } = useCall("commands", request);
  return (
    <Dialog title="The same run, as code" isWide onClose={closeDialog}>
      <FormatChoice none="Standard output" />
      {saveState.value !== "saved" && (
        <Notice
          tone="warn"
          text={`The command reads ${configPath.value}, and the config on this page is not saved there.`}
        >
          <button type="button" class="button" onClick={saveConfig}>
            Save it
          </button>
        </Notice>
      )}
      {failure !== undefined && <Notice tone="bad" text={failure} />}
      {reply?.notes.map((note) => (
        <Notice key={note} tone="warn" text={note} />
      ))}
      {reply && <CodeBlock title="Command" code={reply.shell} />}
      {reply && <CodeBlock title="TypeScript" code={reply.typescript} />}
    </Dialog>
  );
}
