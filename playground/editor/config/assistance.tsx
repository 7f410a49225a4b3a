import {
  autocompletion,
  type Completion,
  type CompletionContext,
  type CompletionResult,
} from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { hoverTooltip, type Tooltip } from "@codemirror/view";
import { type JSX, render } from "preact";
import type { StepDoc } from "../../protocol/files.ts";
import { ParamSummary, StepSummary } from "../step-doc.tsx";
import { accept } from "./accept.ts";
import { syntaxField } from "./language.ts";
import { placeAt } from "./places.ts";
import { type Known, type Suggestion, suggestAt } from "./suggestions.ts";
import { type Syntax, tokenAt } from "./syntax.ts";

/** The type of a completion that leaves the cursor in a blank, for which the list opens again. */
const WITH_BLANKS = "blanks";
const NEW_NAME = /^(?:new_name|output_columns?)$/;

/** Completion, and the docs of what the pointer rests on. */
export function assistance(known: () => Known): Extension {
  return [
    autocompletion({
      override: [(context) => complete(context, known())],
      activateOnCompletion: ({ type }) => type === WITH_BLANKS,
      activateOnTypingDelay: 30,
      icons: false,
    }),
    hoverTooltip((view, at, side) => docTooltip(view.state.field(syntaxField), at, side, known().reference), {
      hideOnChange: true,
    }),
  ];
}

function complete({ state, pos, explicit }: CompletionContext, known: Known): CompletionResult | null {
  const syntax = state.field(syntaxField);
  // A list that opened after a bracket or comma would take the Enter that was meant for a new line.
  if (!explicit && !tokenAt(syntax, pos)) return null;
  const { role } = placeAt(syntax, pos, known.reference);
  // Nor must Tab or Enter turn a new column's name into that of an old one.
  if (!explicit && role.is === "value" && NEW_NAME.test(role.param.name)) return null;
  const { from, suggestions } = suggestAt(syntax, pos, known);
  return { from, options: suggestions.map(toCompletion) };
}

function toCompletion(suggestion: Suggestion, index: number): Completion {
  const { label, detail, doc, param, parts } = suggestion;
  const info = doc ? <StepSummary doc={doc} /> : param && <ParamSummary param={param} />;
  return {
    label,
    detail,
    // Parameters and columns keep their own order.
    sortText: doc ? label : `${index}`.padStart(6, "0"),
    type: parts.length > 1 ? WITH_BLANKS : undefined,
    info: info && (() => docElement(info)),
    apply: (view, completion) => accept(view, completion, suggestion),
  };
}

function docTooltip(syntax: Syntax, at: number, side: number, reference: StepDoc[]): Tooltip | null {
  const offset = side < 0 ? at - 1 : at;
  const token = syntax.tokens.find(({ start, end }) => start <= offset && offset < end);
  if (token?.kind !== "string") return null;
  const { role, member, doc } = placeAt(syntax, token.start + 1, reference);
  const param = role.is === "key" && role.params.find(({ name }) => name === member?.key?.text);
  const isNamed = role.is === "name" && doc !== undefined && doc.name === member?.value?.text;
  const content = isNamed ? <StepSummary doc={doc} /> : param && <ParamSummary param={param} />;
  return content ? { pos: token.start, end: token.end, above: true, create: () => docElement(content) } : null;
}

function docElement(content: JSX.Element): { dom: HTMLElement; destroy(): void } {
  const dom = document.createElement("div");
  dom.className = "step-doc brief";
  render(content, dom);
  return { dom, destroy: () => render(null, dom) };
}
