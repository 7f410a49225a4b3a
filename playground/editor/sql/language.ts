import {
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  snippetCompletion,
} from "@codemirror/autocomplete";
import {
  bracketMatching,
  HighlightStyle,
  StreamLanguage,
  type StringStream,
  syntaxHighlighting,
  syntaxTree,
} from "@codemirror/language";
import type { EditorState, Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import type { ColumnPath } from "../../protocol/summary.ts";
import { typeOver } from "../typing.ts";
import { FUNCTIONS, isBareFunction, KEYWORDS, RESERVED, spellColumn } from "./words.ts";

const language = StreamLanguage.define({
  startState: () => ({ isInComment: false }),
  token: readToken,
  languageData: { commentTokens: { line: "--" }, closeBrackets: { brackets: ["(", "[", "'", '"'], before: ")]," } },
});

const colours = HighlightStyle.define([
  { tag: tags.keyword, class: "syntax-keyword" },
  { tag: tags.macroName, class: "syntax-name" },
  { tag: tags.string, class: "syntax-string" },
  { tag: tags.number, class: "syntax-number" },
  { tag: tags.comment, class: "syntax-comment" },
]);

/** Druid SQL, with completion of its words and of the data's columns. */
export function sqlLanguage(columns: () => ColumnPath[]): Extension {
  return [
    language,
    syntaxHighlighting(colours),
    bracketMatching(),
    typeOver(closesCall),
    autocompletion({ override: [(context) => complete(context, columns())], activateOnTypingDelay: 30, icons: false }),
  ];
}

function closesCall(state: EditorState, at: number): boolean {
  const count = (bracket: string) => `${state.doc}`.split(bracket).length;
  return state.sliceDoc(at, at + 1) === ")" && count("(") === count(")");
}

function readToken(stream: StringStream, state: { isInComment: boolean }): string | null {
  if (state.isInComment || stream.match("/*")) {
    state.isInComment = !stream.match(/^.*?\*\//);
    if (state.isInComment) stream.skipToEnd();
    return "comment";
  }
  if (stream.match(/^--.*/)) return "comment";
  if (stream.match(/^'(?:''|[^'])*'?/)) return "string";
  if (stream.match(/^"(?:""|[^"])*"?/)) return "variableName";
  if (stream.match(/^\d+\.?\d*(?:e[+-]?\d+)?/i)) return "number";
  if (!stream.match(/^[\p{L}_$][\p{L}\p{N}_$]*/u)) return stream.next() ? null : "invalid";
  const word = stream.current();
  if (stream.peek() === "(" && FUNCTIONS.includes(word.toUpperCase())) return "macroName";
  // In lower case, `day` or `timestamp` is more likely a column.
  return RESERVED.includes(word.toUpperCase()) || KEYWORDS.includes(word) ? "keyword" : null;
}

function complete(context: CompletionContext, columns: ColumnPath[]): CompletionResult | null {
  const { state, pos, explicit } = context;
  const token = syntaxTree(state).resolveInner(pos, -1);
  if (["comment", "string", "number"].includes(token.name)) return null;
  const named = columns.flatMap((path) => {
    const apply = spellColumn(path);
    return apply === undefined ? [] : { label: path.join("."), apply, detail: "column", boost: 2 };
  });

  if (token.name === "variableName") {
    const isClosed = /^"(?:""|[^"])*"$/.test(state.sliceDoc(token.from, token.to));
    if (isClosed && pos === token.to) return null;
    const replaced = { from: token.from, to: isClosed ? token.to : pos };
    return {
      from: token.from + 1,
      options: named.map(({ apply: insert, ...option }) => ({
        ...option,
        apply: (view) =>
          view.dispatch({ changes: { ...replaced, insert }, selection: { anchor: token.from + insert.length } }),
      })),
    };
  }

  const before = state.sliceDoc(state.doc.lineAt(pos).from, pos);
  const typed = /[\p{L}\p{N}_$.]*$/u.exec(before)?.[0] ?? "";
  // After a whole keyword, an alias or the table's name, Enter must start a new line.
  const isOwnName = /\b(?:AS|FROM)\s+\w*$/i.test(before);
  const isWhole = RESERVED.includes(typed.toUpperCase()) && !named.some(({ label }) => label.startsWith(typed));
  if (!explicit && (typed === "" || isWhole || isOwnName)) return null;
  const options = [
    ...named,
    ...KEYWORDS.map((label) => ({ label, boost: 1 })),
    ...FUNCTIONS.map((label) =>
      snippetCompletion(isBareFunction(label) ? label : `${label}(#{})`, { label, detail: "function" }),
    ),
  ];
  return { from: pos - typed.length, options };
}
