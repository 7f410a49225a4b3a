import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { configPath, configText, load, save } from "../../state/config.ts";
import { closeDialog } from "../../state/view.ts";
import { Dialog } from "../../ui/dialog.tsx";

/** `onDisk` is null if the file is gone. */
export function ConflictDialog({ onDisk }: { onDisk: string | null }): JSX.Element {
  const overwrite = (): void => {
    closeDialog();
    save({ text: onDisk });
  };
  const takeTheirs = (): void => {
    closeDialog();
    load(onDisk as string);
  };
  const isGone = onDisk === null;
  return (
    <Dialog
      title={`${configPath.value} was ${isGone ? "removed" : "changed"} elsewhere`}
      isWide={!isGone}
      onClose={closeDialog}
    >
      <p>
        {isGone
          ? "The file is no longer there. Saving makes it again."
          : "Nothing was overwritten. If you load the file, Undo brings your text back."}
      </p>
      {!isGone && (
        <div class="versions">
          <Version title="In the file" text={onDisk} other={configText.value} />
          <Version title="On this page" text={configText.value} other={onDisk} />
        </div>
      )}
      <div class="dialog-actions">
        <button type="button" class="button" autofocus onClick={closeDialog}>
          Cancel
        </button>
        {!isGone && (
          <button type="button" class="button" onClick={takeTheirs}>
            Load the file
          </button>
        )}
        <button type="button" class="button" onClick={overwrite}>
          {isGone ? "Save it again" : "Overwrite the file"}
        </button>
      </div>
    </Dialog>
  );
}

/** A text, with the lines marked that the other lacks, and the first of those in view. */
function Version({ title, text, other }: { title: string; text: string; other: string }): JSX.Element {
  const otherLines = new Set(other.split("\n"));
  const block = useRef<HTMLPreElement>(null);
  useLayoutEffect(() => {
    // The dialog is not open yet, so nothing has a place until the next frame.
    const frame = requestAnimationFrame(() =>
      block.current?.querySelector("mark")?.scrollIntoView({ block: "center" }),
    );
    return () => cancelAnimationFrame(frame);
  }, [text, other]);
  return (
    <section aria-label={title}>
      <h3>{title}</h3>
      <pre ref={block} class="code-block">
        {text
          .split("\n")
          .map((line, index) => (otherLines.has(line) ? `${line}\n` : <mark key={index}>{`${line}\n`}</mark>))}
      </pre>
    </section>
  );
}
