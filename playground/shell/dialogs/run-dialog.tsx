import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { counted, grouped } from "../../../src/lib/count-text.ts";
import { sizeText } from "../../../src/lib/size-text.ts";
import type { RequestOf } from "../../protocol/calls.ts";
import type { InputFile, WholeRun } from "../../protocol/files.ts";
import { configText } from "../../state/config.ts";
import { showToast } from "../../state/toast.ts";
import { useCall } from "../../state/use-call.ts";
import { closeDialog, outputFormat } from "../../state/view.ts";
import { Dialog } from "../../ui/dialog.tsx";
import { Notice } from "../../ui/notice.tsx";
import { ProgressBar } from "../../ui/progress-bar.tsx";
import { FormatChoice } from "./format-choice.tsx";

const CANCELLED = "The run was cancelled, and saved nothing.";

export function RunDialog({ input }: { input: InputFile }): JSX.Element {
  const format = outputFormat.value;
  const [request, setRequest] = useState<RequestOf<"run"> | "cancelled" | undefined>(undefined);
  const running = request === "cancelled" ? undefined : request;
  const { reply, failure, progress, isPending } = useCall("run", running);
  // The run ends with its dialog, whatever closes that.
  const isUnderWay = useRef(false);
  isUnderWay.current = isPending;
  useLayoutEffect(() => () => void (isUnderWay.current && showToast({ text: CANCELLED, isError: true })), []);
  const isDone = running !== undefined && !isPending && reply !== undefined;
  const startOrCancel = (): void =>
    setRequest(isPending ? "cancelled" : { input: input.id, config: configText.value, format });
  return (
    <Dialog title="Run the whole file" onClose={closeDialog}>
      <p>
        This runs the config as it is in the editor on all {sizeText(input.bytes)} of {input.name}.{" "}
        {format ? "The events and the rejects are saved beside the config." : "To save the events, choose an output."}
      </p>
      {isPending ? <ProgressBar progress={progress} /> : <FormatChoice none="None: only count" />}
      {request === "cancelled" && <Notice text={CANCELLED} />}
      {running && !isPending && failure !== undefined && <Notice tone="bad" text={failure} />}
      {isDone && <RunReport run={reply} />}
      <div class="dialog-actions">
        <button
          type="button"
          class={isPending || isDone ? "button" : "button primary"}
          autofocus
          onClick={startOrCancel}
        >
          {isPending ? "Cancel" : isDone ? "Run again" : "Run"}
        </button>
        {isDone && (
          <button type="button" class="button primary" onClick={closeDialog}>
            Done
          </button>
        )}
      </div>
    </Dialog>
  );
}

function RunReport({ run: { counts, seconds, files, rejects, warnings } }: { run: WholeRun }): JSX.Element {
  const { read, ...outcomes } = counts;
  const saved = files.map(({ path, bytes, holds }) => `\nSaved the ${holds} as ${path} (${sizeText(bytes)}).`);
  return (
    <>
      <Notice
        tone={counts.rejected > 0 ? "warn" : "good"}
        text={`Read ${counted(read, "record")} in ${seconds.toFixed(seconds < 1 ? 2 : 1)} s.${saved.join("")}`}
      />
      <dl class="run-counts">
        {Object.entries(outcomes).map(([name, count]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{grouped(count)}</dd>
          </div>
        ))}
      </dl>
      <Messages title="The first rejects" lines={rejects} />
      <Messages title="The first warnings" lines={warnings} />
    </>
  );
}

function Messages({ title, lines }: { title: string; lines: string[] }): JSX.Element | null {
  if (lines.length === 0) return null;
  return (
    <details>
      <summary>{title}</summary>
      <pre class="code-block">{lines.join("\n")}</pre>
    </details>
  );
}
