import { defaultKeymap, history, historyKeymap, undo } from "@codemirror/commands";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { JSX, RefObject } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { StepDoc } from "../protocol/files.ts";
import type { Problem, Span } from "../protocol/results.ts";
import type { ColumnPath, NewStep } from "../protocol/summary.ts";

export interface EditorHandle {
  /** `after` is a step's position. False if the text is too broken to tell where the step goes. */
  addStep(step: NewStep, after?: string): boolean;
  /** It can be undone. */
  replaceText(text: string): void;
  reveal(span: Span): void;
  undo(): void;
  focus(): void;
}

interface Props {
  initialText: string;
  problems: Problem[];
  /** The text that the spans of `problems` and `highlight` are in. */
  problemsOf: string;
  columns: ColumnPath[];
  reference: StepDoc[];
  highlight?: Span;
  onChange(text: string): void;
  onCursorDoc(doc: StepDoc | undefined): void;
  handle: RefObject<EditorHandle | null>;
}

export function ConfigEditor(props: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  useLayoutEffect(() => {
    const view = new EditorView({
      parent: host.current as HTMLElement,
      doc: props.initialText,
      extensions: [
        EditorView.cspNonce.of(document.querySelector<HTMLMetaElement>('meta[name="csp-nonce"]')?.content ?? ""),
        EditorView.contentAttributes.of({ "aria-label": "Config" }),
        EditorView.lineWrapping,
        lineNumbers(),
        history(),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        EditorView.updateListener.of((update) => update.docChanged && latest.current.onChange(`${update.state.doc}`)),
      ],
    });
    props.handle.current = {
      addStep(step) {
        const end = `${view.state.doc}`.lastIndexOf("]");
        if (end >= 0) view.dispatch({ changes: { from: end, insert: `  ${step},\n` } });
        return end >= 0;
      },
      replaceText: (text) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } }),
      reveal({ start, end }) {
        view.dispatch({ selection: { anchor: start, head: end }, scrollIntoView: true });
        view.focus();
      },
      undo: () => void undo(view),
      focus: () => view.focus(),
    };
    return () => view.destroy();
  }, []);
  return <div class="editor config-editor" ref={host} />;
}
