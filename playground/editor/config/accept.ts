import { type Completion, hasNextSnippetField, pickedCompletion, snippet } from "@codemirror/autocomplete";
import type { EditorState, TransactionSpec } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import type { Suggestion } from "./suggestions.ts";

const BLANK = "#{}";

/** Writes a suggestion, and any comma that was missing before it, as one change. */
export function accept(view: EditorView, completion: Completion, suggestion: Suggestion): void {
  const { commaAt, start, end } = suggestion;
  const comma = view.state.update({ changes: commaAt === undefined ? [] : { from: commaAt, insert: "," } });
  const moved = { ...suggestion, start: comma.changes.mapPos(start, 1), end: comma.changes.mapPos(end, 1) };
  const written = withinQuotes(comma.state, moved) ?? asSnippet(comma.state, moved);
  view.dispatch({
    ...written,
    changes: comma.changes.compose(comma.state.changes(written.changes)),
    userEvent: "input.complete",
    annotations: pickedCompletion.of(completion),
    scrollIntoView: true,
  });
}

/** Fills a blank and leaves its quotes standing. If they were replaced, Tab would no longer lead to the next blank. */
function withinQuotes(state: EditorState, { start, end, parts }: Suggestion): TransactionSpec | undefined {
  const [text] = parts;
  const quote = /^(["']).*\1$/.exec(state.sliceDoc(start, end))?.[1];
  if (!quote || parts.length > 1 || !text.includes(quote) || !hasNextSnippetField(state)) return undefined;
  const [first, last] = [text.indexOf(quote), text.lastIndexOf(quote)];
  const changes = [
    { from: start, insert: text.slice(0, first) },
    { from: start + 1, to: end - 1, insert: text.slice(first + 1, last) },
    { from: end, insert: text.slice(last + 1) },
  ];
  return { changes, selection: { anchor: start + last } };
}

function asSnippet(state: EditorState, { start, end, parts }: Suggestion): TransactionSpec {
  const template = parts.map((part) => part.replace(/(?<=[#$\\])\{|(?<=\\)\}/g, "\\$&") + BLANK).join("");
  let spec: TransactionSpec = {};
  const dispatch = ({ changes, selection, effects }: TransactionSpec) => {
    spec = { changes, selection, effects };
  };
  snippet(template)({ state, dispatch }, null, start, end);
  return spec;
}
