import { Prec } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { Problem } from "../protocol/results.ts";
import type { ColumnPath } from "../protocol/summary.ts";
import { sqlLanguage } from "./sql/language.ts";
import { replaceText, useEditor, useLatest } from "./use-editor.ts";

interface Props {
  text: string;
  problems: Problem[];
  /** The text that the spans of `problems` are in. */
  problemsOf: string;
  columns: ColumnPath[];
  onChange(text: string): void;
  onRun(): void;
}

export function SqlEditor(props: Props): JSX.Element {
  const latest = useLatest(props);
  const run = () => {
    latest().onRun();
    return true;
  };
  const { view, mount } = useEditor({
    ...props,
    label: "SQL query",
    initialText: props.text,
    extensions: () => [
      sqlLanguage(() => latest().columns),
      placeholder("SELECT COUNT(*) FROM events"),
      Prec.highest(keymap.of([{ key: "Mod-Enter", run, stopPropagation: true }])),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && latest().onChange(`${state.doc}`)),
    ],
  });
  useLayoutEffect(() => replaceText(view, props.text), [props.text]);
  return <div class="editor sql-editor" ref={mount} />;
}
