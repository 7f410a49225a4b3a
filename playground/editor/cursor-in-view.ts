import { EditorView, ViewPlugin } from "@codemirror/view";

/** The list of problems comes up as one types, and must not cover the line that is being typed. */
export const keepCursorInView = ViewPlugin.define((view) => {
  let lastHeight = 0;
  const observer = new ResizeObserver(() => {
    const { top, height } = view.scrollDOM.getBoundingClientRect();
    const { head } = view.state.selection.main;
    const cursor = view.hasFocus && height < lastHeight && view.coordsAtPos(head);
    if (cursor && cursor.bottom > top + height && cursor.top < top + lastHeight)
      view.dispatch({ effects: EditorView.scrollIntoView(head) });
    lastHeight = height;
  });
  observer.observe(view.scrollDOM);
  return { destroy: () => observer.disconnect() };
});
