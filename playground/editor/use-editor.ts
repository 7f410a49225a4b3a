import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { type Extension, Prec } from "@codemirror/state";
import { EditorView, keymap, tooltips } from "@codemirror/view";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Problem } from "../protocol/results.ts";
import { changeBetween, moveSpan, withPlainBreaks } from "./spans.ts";
import { replaceSelections } from "./typing.ts";

interface Setup {
  label: string;
  /** These two are read once. */
  initialText: string;
  extensions(): Extension;
  problems: Problem[];
  problemsOf: string;
}

/** An editor that lives as long as its component, with its problems marked. `mount` is the `ref` of its parent. */
export function useEditor(setup: Setup): { view: EditorView; mount(parent: HTMLElement | null): void } {
  const { label, initialText, extensions, problems, problemsOf } = setup;
  const editor = useMemo(() => {
    const view = new EditorView({ doc: initialText, extensions: [extensions(), basics(label)] });
    return { view, mount: (parent: HTMLElement | null) => parent?.append(view.dom) };
  }, []);
  const { view } = editor;
  useLayoutEffect(() => () => view.destroy(), []);
  useLayoutEffect(() => {
    view.dispatch(setDiagnostics(view.state, toDiagnostics(problems, problemsOf, `${view.state.doc}`)));
  }, [JSON.stringify(problems), problemsOf]);
  return editor;
}

/** For an editor's extensions, which are made once, and need the props of the latest render. */
export function useLatest<Props>(props: Props): () => Props {
  const latest = useRef(props);
  latest.current = props;
  return () => latest.current;
}

/** One change that can be undone. The cursor stays where it is, if the text there does. */
export function replaceText(view: EditorView, text: string): void {
  const [before, after] = [`${view.state.doc}`, withPlainBreaks(text)];
  if (before !== after)
    view.dispatch({ changes: changeBetween(before, after), annotations: isolateHistory.of("full") });
}

function basics(label: string): Extension {
  return [
    EditorView.cspNonce.of(document.querySelector<HTMLMetaElement>('meta[name="csp-nonce"]')?.content ?? ""),
    EditorView.contentAttributes.of({ "aria-label": label }),
    EditorView.lineWrapping,
    // In the body, no pane can clip them.
    tooltips({ parent: document.body }),
    history(),
    closeBrackets(),
    replaceSelections,
    // With no list of completions open, and no blank left to fill, Tab leaves the editor.
    Prec.highest(keymap.of([{ key: "Tab", run: acceptCompletion }])),
    keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
  ];
}

function toDiagnostics(problems: Problem[], problemsOf: string, text: string): Diagnostic[] {
  return problems.flatMap(({ severity, message, span }) => {
    const moved = span && moveSpan(span, problemsOf, text);
    return moved ? { from: moved.start, to: moved.end, severity, message } : [];
  });
}
