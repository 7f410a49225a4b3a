import type { Span } from "../../protocol/results.ts";
import type { NewStep } from "../../protocol/summary.ts";
import { indentAt, indentUnitOf, lineBefore } from "./layout.ts";
import { nameOf, stepLists } from "./places.ts";
import { entryOf, type Member, type Node, type Syntax, scan } from "./syntax.ts";

interface Edit {
  from: number;
  to?: number;
  insert: string;
}

export interface Addition {
  /** In order, with offsets in the text as it was. */
  edits: Edit[];
  /** Where the step is once they are made. */
  span: Span;
  /** Its position then; that of the last, if it is several steps. */
  position: string;
}

const REST_OF_LINE = /^[ \t]*(?:#[^\n]*)?(?=\n)/;
/** Lines of comments, up to the last that ends a step. */
const STEPS_TURNED_OFF = /^(?:\n[ \t]*(?:#[^\n]*)?(?=\n))*\n[ \t]*#[^\n]*\][ \t]*,?[ \t]*(?:#[^\n]*)?(?=\n)/;

/** The edits that add a step after the one at a position, or else last. Undefined if the text has no such place. */
export function addStep(syntax: Syntax, step: NewStep, after?: string): Addition | undefined {
  const lists = stepLists(syntax);
  if (syntax.isBroken || lists.length !== 1) return undefined;
  const slot = after === undefined ? { list: lists[0], index: lists[0].members.length } : slotAfter(lists[0], after);
  if (!slot) return undefined;

  const { list } = slot;
  const index = beforeDump(list, slot.index);
  const previous: Member | undefined = list.members[index - 1];
  const indent = indentOfSteps(syntax, list, previous ?? list.members[0]);
  const anchor = previous ? (previous.comma ?? previous.end - 1) + 1 : list.start + 1;
  const from = indent === undefined ? anchor : pastComments(syntax.text, anchor, after === undefined);
  const lead = indent !== undefined ? `\n${indent}` : previous ? " " : "";
  const hasComma = previous ? previous.comma !== undefined : list.members.length > 0 || !syntax.isJson;
  const tail = !hasComma ? "" : lead === "" && list.members.length > 0 ? ", " : ",";

  const added = scan(`[${step}]`);
  const written = added.isJson ? withPlainSlashes(step).replaceAll("\n", `\n${indent ?? ""}`) : step;
  const insertion = { from, insert: lead + written + tail };
  const edits: Edit[] = [
    ...(syntax.isJson && !added.isJson ? slashEdits(syntax.text) : []),
    ...(previous && !hasComma ? [{ from: previous.end, insert: "," }] : []),
    insertion,
  ].sort((a, b) => a.from - b.from);
  const start = edits
    .slice(0, edits.indexOf(insertion))
    .reduce((at, edit) => at + edit.insert.length - ((edit.to ?? edit.from) - edit.from), from + lead.length);
  const position = (after ?? "").replace(/\d*$/, `${index + step.split("\n").length}`);
  return { edits, span: { start, end: start + written.length }, position };
}

/** A position is `"4"`, or `"4.then.2"`, counting from 1. */
function slotAfter(list: Node | undefined, position: string): { list: Node; index: number } | undefined {
  const [number, branch, ...rest] = position.split(".");
  const step = list?.kind === "list" ? list.members[Number(number) - 1]?.value : undefined;
  if (!list || !step) return undefined;
  if (branch === undefined) return { list, index: Number(number) };
  return slotAfter(entryOf(step.members[1]?.value, branch), rest.join("."));
}

/** After `json_dump` there are no events, until a `json_load`. */
function beforeDump(list: Node, index: number): number {
  const names = list.members.slice(0, index).map(({ value }) => nameOf(value));
  const dump = names.lastIndexOf("json_dump");
  return dump > names.lastIndexOf("json_load") ? dump : index;
}

/** Undefined for a list whose steps do not start lines of their own. */
function indentOfSteps(syntax: Syntax, list: Node, neighbour: Member | undefined): string | undefined {
  const { text } = syntax;
  const startsLine = (member?: Member) => member !== undefined && lineBefore(text, member.start).trim() === "";
  const model = [neighbour, ...list.members].find(startsLine);
  if (model) return indentAt(text, model.start);
  const inside = text.slice(list.start, list.end);
  if (neighbour || !inside.includes("\n")) return undefined;
  return /\n([ \t]*)#/.exec(inside)?.[1] ?? indentAt(text, list.start) + indentUnitOf(syntax);
}

/** A comment stays on its step's line. A step that goes last also follows those that may be turned on later. */
function pastComments(text: string, anchor: number, isLast: boolean): number {
  const rest = REST_OF_LINE.exec(text.slice(anchor));
  if (!rest) return anchor;
  const lineEnd = anchor + rest[0].length;
  return lineEnd + ((isLast && STEPS_TURNED_OFF.exec(text.slice(lineEnd))?.[0].length) || 0);
}

/** `\/` is a slash in JSON, but two characters in Python, so it must go wherever JSON may be read as Python. */
function withPlainSlashes(json: string): string {
  return json.replace(/\\./g, (pair) => (pair === "\\/" ? "/" : pair));
}

function slashEdits(json: string): Edit[] {
  const slashes = [...json.matchAll(/\\./g)].filter(([pair]) => pair === "\\/");
  return slashes.map(({ index }) => ({ from: index, to: index + 1, insert: "" }));
}
