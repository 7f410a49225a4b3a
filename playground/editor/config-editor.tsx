import { isolateHistory, redo, undo } from "@codemirror/commands";
import { lintGutter, nextDiagnostic, previousDiagnostic } from "@codemirror/lint";
import { search, searchKeymap } from "@codemirror/search";
import { EditorSelection, type Extension } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import type { JSX, RefObject } from "preact";
import { useImperativeHandle, useLayoutEffect, useRef } from "preact/hooks";
import type { StepDoc } from "../protocol/files.ts";
import type { Problem, Span } from "../protocol/results.ts";
import type { ColumnPath, NewStep } from "../protocol/summary.ts";
import { addStep } from "./config/add-step.ts";
import { assistance } from "./config/assistance.tsx";
import { configLanguage, syntaxField } from "./config/language.ts";
import { placeAt } from "./config/places.ts";
import { addedStep, pickedStep } from "./config/tint.ts";
import { keepCursorInView } from "./cursor-in-view.ts";
import { moveSpan } from "./spans.ts";
import { replaceText, useEditor, useLatest } from "./use-editor.ts";

export interface EditorHandle {
  /** `after` is a step's position. It gives the new step's, unless the text is too broken to tell where that goes. */
  addStep(step: NewStep, after?: string): string | undefined;
  /** It can be undone. */
  replaceText(text: string): void;
  /** Selects a span of `problemsOf`, scrolls to it and takes the focus. */
  reveal(span: Span): void;
  undo(): void;
  redo(): void;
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
  /** The step or condition that the cursor is in. */
  onCursorDoc(doc: StepDoc | undefined): void;
  handle: RefObject<EditorHandle | null>;
}

const ADDED_STEP_MS = 2000;

export function ConfigEditor(props: Props): JSX.Element {
  const { highlight, problemsOf } = props;
  const latest = useLatest(props);
  // A file keeps its own line breaks.
  const lineBreak = useRef(lineBreakOf(props.initialText));
  const { view, mount } = useEditor({
    ...props,
    label: "Config",
    extensions: () => [editing(latest), reporting(latest, () => lineBreak.current)],
  });
  const inEditor = (span: Span | undefined) => span && moveSpan(span, latest().problemsOf, `${view.state.doc}`);

  useLayoutEffect(() => {
    const span = inEditor(highlight);
    // The picked step moves as one types above it, and the view must not follow it then.
    const scroll = span && !view.hasFocus ? [scrollTo(span)] : [];
    view.dispatch({ effects: [pickedStep.show(span), ...scroll] });
  }, [highlight?.start, highlight?.end, highlight && problemsOf]);

  const fading = useRef<number>(undefined);
  useImperativeHandle(
    props.handle,
    () => ({
      addStep(step, after) {
        const addition = addStep(view.state.field(syntaxField), step, after);
        if (!addition) return undefined;
        const effects = [addedStep.show(addition.span), scrollTo(addition.span)];
        view.dispatch({ changes: addition.edits, effects, annotations: isolateHistory.of("full") });
        clearTimeout(fading.current);
        fading.current = window.setTimeout(() => view.dispatch({ effects: addedStep.show(undefined) }), ADDED_STEP_MS);
        return addition.position;
      },
      replaceText(text) {
        lineBreak.current = lineBreakOf(text);
        replaceText(view, text);
      },
      reveal(given) {
        const span = inEditor(given);
        if (span) view.dispatch({ selection: { anchor: span.end, head: span.start }, effects: scrollTo(span) });
        view.focus();
      },
      undo: () => void undo(view),
      redo: () => void redo(view),
      focus: () => view.focus(),
    }),
    [],
  );

  return <div class="editor config-editor" ref={mount} />;
}

function editing(latest: () => Props): Extension {
  return [
    configLanguage(() => latest().reference),
    assistance(latest),
    lintGutter(),
    lineNumbers(),
    highlightActiveLineGutter(),
    highlightSpecialChars(),
    placeholder('A list of steps, such as [["json_load"]]'),
    search({ top: true }),
    keymap.of([...searchKeymap, { key: "F8", run: nextDiagnostic, shift: previousDiagnostic }]),
    keepCursorInView,
    addedStep.extension,
    pickedStep.extension,
  ];
}

function reporting(latest: () => Props, lineBreak: () => string): Extension {
  let reported: StepDoc | undefined;
  return EditorView.updateListener.of(({ state, docChanged, selectionSet }) => {
    if (!docChanged && !selectionSet) return;
    const { onChange, onCursorDoc, reference } = latest();
    if (docChanged) onChange(state.doc.sliceString(0, state.doc.length, lineBreak()));
    const { from, empty } = state.selection.main;
    // A selected step starts with its bracket, just outside itself.
    const { doc } = placeAt(state.field(syntaxField), empty ? from : from + 1, reference);
    if (doc !== reported) onCursorDoc(doc);
    reported = doc;
  });
}

function scrollTo({ start, end }: Span) {
  return EditorView.scrollIntoView(EditorSelection.range(end, start), { yMargin: 24 });
}

function lineBreakOf(text: string): string {
  return text.includes("\r\n") ? "\r\n" : "\n";
}
