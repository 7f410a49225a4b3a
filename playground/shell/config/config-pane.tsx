import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { ConfigEditor } from "../../editor/config-editor.tsx";
import { StepDocView } from "../../editor/step-doc.tsx";
import type { StepDoc } from "../../protocol/files.ts";
import { knownColumns } from "../../state/columns.ts";
import { configPath, configText, draftAgain, edit, editor, saveState, undoEdit } from "../../state/config.ts";
import { checked, shown } from "../../state/results.ts";
import { session } from "../../state/session.ts";
import { remembered } from "../../state/storage.ts";
import { Icon } from "../../ui/icon.tsx";
import { MOD } from "../../ui/keys.ts";
import { Splitter } from "../../ui/splitter.tsx";
import { ConfigNotices } from "./config-notices.tsx";
import { ProblemList } from "./problem-list.tsx";

const SAVE_TAGS = {
  new: { text: "Not saved", tone: "" },
  edited: { text: "Edited", tone: "warn" },
  saved: { text: "Saved", tone: "good" },
};

const docsHeight = remembered("docs height", 190);

export function ConfigPane({ width }: { width: number }): JSX.Element {
  const [doc, setDoc] = useState<StepDoc | undefined>(undefined);
  const { text, problems } = checked.value;
  const { result, sample, at } = shown.value ?? {};
  const pickedStep = sample?.config === text ? result?.steps.find(({ position }) => position === at) : undefined;
  const tag = SAVE_TAGS[saveState.value];
  return (
    <section class="pane config-pane" aria-label="Config pane" style={{ "--width": `${width}px` }}>
      <div class="bar">
        <h2 title={configPath.value}>{configPath.value}</h2>
        <span class={`tag ${tag.tone}`}>{tag.text}</span>
        <span class="spacer" />
        <button type="button" class="button quiet" title="Replace the config with a new draft" onClick={draftAgain}>
          Draft again
        </button>
        <button type="button" class="button quiet" aria-label="Undo edit" title={`Undo (${MOD}+Z)`} onClick={undoEdit}>
          <Icon name="undo" />
        </button>
      </div>
      <ConfigNotices />
      <ConfigEditor
        initialText={configText.peek()}
        problems={problems}
        problemsOf={text}
        columns={knownColumns.value}
        reference={session.value?.reference ?? []}
        highlight={pickedStep?.span}
        onChange={edit}
        onCursorDoc={setDoc}
        handle={editor}
      />
      <ProblemList text={text} problems={problems} />
      <Splitter label="Height of the docs" size={docsHeight} of="height" least={40} />
      <aside class="docs-pane" aria-label="Docs" style={{ height: `${docsHeight.value}px` }}>
        {doc ? <StepDocView doc={doc} /> : <Hints />}
      </aside>
    </section>
  );
}

function Hints(): JSX.Element {
  return (
    <ul class="hints">
      <li>Put the cursor in a step to read its docs here.</li>
      <li>
        <kbd>Ctrl+Space</kbd> suggests steps, parameters and columns.
      </li>
      <li>A column's menu, in the table's header, adds a step for you.</li>
      <li>Pick a row to see what each step did to it.</li>
    </ul>
  );
}
