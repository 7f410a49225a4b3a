import { type EditorState, type Extension, Prec } from "@codemirror/state";
import { EditorView } from "@codemirror/view";

/**
 * Typing a closing quote or bracket that is there already steps over it. CodeMirror does so only for those that it
 * closed itself, and not for those that a completion wrote.
 */
export function typeOver(isCloser: (state: EditorState, at: number) => boolean): Extension {
  return Prec.high(
    EditorView.inputHandler.of((view, from, to, text) => {
      const { state } = view;
      if (view.composing || from !== to || text !== state.sliceDoc(from, from + 1) || !isCloser(state, from))
        return false;
      view.dispatch({ selection: { anchor: from + 1 }, scrollIntoView: true, userEvent: "select" });
      return true;
    }),
  );
}

/** Left to replace coloured text, Chromium keeps the colour in a `style` attribute, which the page's CSP refuses. */
export const replaceSelections = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { state } = view;
    const { from, to, empty } = state.selection.main;
    if (empty || inputType !== "insertText" || !data) return false;
    const insert = () => state.update(state.replaceSelection(data), { scrollIntoView: true, userEvent: "input.type" });
    const isHandled = state.facet(EditorView.inputHandler).some((handle) => handle(view, from, to, data, insert));
    if (!isHandled) view.dispatch(insert());
    return true;
  },
});
