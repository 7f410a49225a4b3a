import { indentOnInput, indentService, indentUnit } from "@codemirror/language";
import { countColumn, EditorState, type Extension, type Range, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { StepDoc } from "../../protocol/files.ts";
import { typeOver } from "../typing.ts";
import { indentAt, indentUnitOf } from "./layout.ts";
import { callNames } from "./places.ts";
import { containersAt, type Syntax, scan, tokenAt } from "./syntax.ts";

export const syntaxField = StateField.define<Syntax>({
  create: ({ doc }) => scan(`${doc}`),
  update: (syntax, { docChanged, newDoc }) => (docChanged ? scan(`${newDoc}`) : syntax),
});

const MATCHING_BRACKET = Decoration.mark({ class: "cm-matchingBracket" });
const CONSTANT = /^(?:[Tt]rue|[Ff]alse|None|null)$/;

/** Colours, brackets, indentation and comments, for JSON and Python literals alike. */
export function configLanguage(reference: () => StepDoc[]): Extension {
  return [
    syntaxField,
    EditorView.decorations.compute([syntaxField], (state) => colours(state.field(syntaxField), reference())),
    EditorView.decorations.compute([syntaxField, "selection"], matchingBrackets),
    EditorView.decorations.compute(["doc"], hangingIndents),
    indentUnit.compute([syntaxField], (state) => (indentUnitOf(state.field(syntaxField)).match(/^\t| +/) ?? ["  "])[0]),
    indentService.of((context, at) => {
      const syntax = context.state.field(syntaxField);
      if (tokenAt(syntax, at)?.quote) return null;
      const container = containersAt(syntax.root, at).at(-1);
      if (!container) return 0;
      const isClosing = /^\s*[\])}]/.test(context.textAfterPos(at));
      return context.countColumn(indentAt(syntax.text, container.start)) + (isClosing ? 0 : context.unit);
    }),
    indentOnInput(),
    typeOver(isCloser),
    EditorState.languageData.of((state, at) => [
      { commentTokens: { line: "#" }, indentOnInput: /^\s*[\])}]$/, closeBrackets: closingAt(state, at) },
    ]),
  ];
}

/** Nothing is closed in a comment or a string. */
function closingAt(state: EditorState, at: number): object {
  const { kind, quote } = tokenAt(state.field(syntaxField), at) ?? {};
  // Backspace takes both quotes of an empty string only if they are listed.
  if (quote) return { brackets: at === quote.end && isCloser(state, at) ? [quote.mark] : [] };
  const brackets = kind === "comment" ? [] : ["[", "{", "(", '"', "'"];
  return { brackets, before: ")]}:,", stringPrefixes: ["r"] };
}

function isCloser(state: EditorState, at: number): boolean {
  const syntax = state.field(syntaxField);
  const containers = containersAt(syntax.root, at);
  const token = tokenAt(syntax, at);
  if (token?.quote) return token.quote.isClosed && at >= token.end - token.quote.mark.length;
  // While a bracket is missing, the one that is typed may be that one.
  return containers.at(-1)?.end === at + 1 && containers.every(({ isClosed }) => isClosed);
}

function colours(syntax: Syntax, reference: StepDoc[]): DecorationSet {
  const { text, tokens } = syntax;
  const names = new Set(callNames(syntax, reference).map(({ start }) => start));
  const ranges = tokens.flatMap(({ kind, start, end }, index) => {
    if (kind === "word" && !CONSTANT.test(text.slice(start, end))) return [];
    const isKey = kind === "string" && text[tokens[index + 1]?.start] === ":";
    const colour = isKey ? "key" : kind === "word" ? "keyword" : kind === "string" && names.has(start) ? "name" : kind;
    return Decoration.mark({ class: `syntax-${colour}` }).range(start, end);
  });
  return Decoration.set(ranges);
}

function matchingBrackets(state: EditorState): DecorationSet {
  const { root } = state.field(syntaxField);
  const { head, empty } = state.selection.main;
  const around = [head - 1, head + 1, head].flatMap((at) => containersAt(root, at).reverse());
  const touched = (offset: number) => around.find(({ start, end }) => start === offset || end - 1 === offset);
  const pair = touched(head - 1) ?? touched(head);
  if (!empty || !pair?.isClosed) return Decoration.none;
  return Decoration.set([pair.start, pair.end - 1].map((at) => MATCHING_BRACKET.range(at, at + 1)));
}

/** A wrapped line goes on a little to the right of where it starts. */
function hangingIndents({ doc, tabSize }: EditorState): DecorationSet {
  const ranges: Range<Decoration>[] = [];
  for (let number = 1; number <= doc.lines; number++) {
    const { from, text } = doc.line(number);
    const columns = Math.min(24, countColumn(indentAt(text, text.length), tabSize)) + 2;
    ranges.push(Decoration.line({ attributes: { style: `--hang: ${columns}ch` } }).range(from));
  }
  return Decoration.set(ranges);
}
