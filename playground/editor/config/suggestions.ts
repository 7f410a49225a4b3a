import type { ParamDoc, StepDoc } from "../../protocol/files.ts";
import type { Span } from "../../protocol/results.ts";
import type { ColumnPath } from "../../protocol/summary.ts";
import { type Place, placeAt } from "./places.ts";
import { type Node, type Syntax, tokenAt } from "./syntax.ts";

/** What takes the place of the text in its span. */
export interface Suggestion extends Span {
  label: string;
  /** The cursor stops between each part and the next. */
  parts: string[];
  detail?: string;
  doc?: StepDoc;
  param?: ParamDoc;
  /** Where the member before it lacks a comma. */
  commaAt?: number;
}

export interface Known {
  reference: StepDoc[];
  columns: ColumnPath[];
}

interface Site extends Place {
  /** The string or word that is being typed. */
  typed: Span;
  quote: string;
  syntax: Syntax;
}

/** Marks a stop of the cursor. Data cannot hold it, since `quoted` escapes control characters. */
const STOP = "\0";

/** What may be written at an offset, and from where the text that is typed so far picks among that. */
export function suggestAt(syntax: Syntax, at: number, known: Known): { from: number; suggestions: Suggestion[] } {
  const token = tokenAt(syntax, at);
  const touchesValue = syntax.tokens.some(({ kind, start, end }) => kind !== "mark" && (start === at || end === at));
  if (token ? token.kind === "comment" : touchesValue) return { from: at, suggestions: [] };
  // A string with no closing quote runs to the end of its line, over text that must stay.
  const typed = { start: token?.start ?? at, end: !token || token.quote?.isClosed === false ? at : token.end };
  const { quote } = token?.quote ? token : (syntax.tokens.find((it) => it.quote) ?? {});
  const site = { ...placeAt(syntax, at, known.reference), typed, quote: quote?.mark[0] ?? '"', syntax };
  return { from: Math.min(at, token?.quote?.end ?? typed.start), suggestions: suggestionsFor(site, known) };
}

function suggestionsFor(site: Site, { reference, columns }: Known): Suggestion[] {
  const { role } = site;
  switch (role.is) {
    case "call":
    case "name":
      return reference.filter((doc) => doc.isCondition === role.isCondition).map((doc) => callSuggestion(site, doc));
    case "params":
      return role.params.map((param) => ({
        ...asMember(site, param.name, `{${blankEntry(param, site.quote)}}`),
        param,
      }));
    case "key":
      return role.takesColumns ? columnKeys(site, columns) : paramKeys(site, role.params);
    case "value":
      return values(site, role.param, columns);
    case "pathPart":
      return pathParts(site, columns);
    default:
      return [];
  }
}

function callSuggestion(site: Site, doc: StepDoc): Suggestion {
  const { quote, parents, typed, syntax } = site;
  const name = quoted(doc.name, quote);
  const required = doc.params.filter(({ isRequired }) => isRequired).map((param) => blankEntry(param, quote));
  const inside = required.length > 0 ? `${name}, {${required.join(", ")}}` : name;
  if (site.role.is === "call") return { ...asMember(site, doc.name, `[${inside}]`), doc };

  const call = parents[parents.length - 1];
  const isBare = /^\[\s*\]$/.test(syntax.text.slice(call.start, typed.start) + syntax.text.slice(typed.end, call.end));
  if (isBare) return { ...asMember({ parents: parents.slice(0, -1), typed: call }, doc.name, `[${inside}]`), doc };
  const hasParams = call.members.some(({ start }) => start >= typed.end);
  return { ...typed, label: doc.name, parts: (hasParams ? name : inside).split(STOP), doc };
}

function paramKeys(site: Site, params: ParamDoc[]): Suggestion[] {
  return params
    .filter(({ name }) => !isGiven(site, name))
    .map((param) => ({
      ...asKey(site, param.name, blankValue(param, site.quote)),
      detail: param.isRequired ? "required" : undefined,
      param,
    }));
}

function columnKeys(site: Site, columns: ColumnPath[]): Suggestion[] {
  const names = columns.filter(({ length }) => length === 1).map(String);
  return names.filter((name) => !isGiven(site, name)).map((name) => asKey(site, name, quotes(site.quote)));
}

function values(site: Site, param: ParamDoc, columns: ColumnPath[]): Suggestion[] {
  const isInList = site.parents.at(-1)?.kind === "list";
  const offer = (label: string, written: string, needsList: boolean) =>
    asMember(site, label, needsList ? `[${written}]` : written);
  if (param.holds === "column" || param.holds === "columns") {
    return columns.map((path) => {
      const written = path.map((key) => spelled(key, site.quote)).join(", ");
      const suggestion = offer(path.join("."), path.length > 1 ? `[${written}]` : written, param.holds === "columns");
      return { ...suggestion, detail: path.length > 1 ? "path" : undefined };
    });
  }
  return (param.choices ?? []).map((json) => {
    const choice: unknown = JSON.parse(json);
    const needsList = !isInList && param.type.startsWith("list");
    return { ...offer(`${choice}`, spelled(choice, site.quote), needsList), param };
  });
}

function pathParts(site: Site, columns: ColumnPath[]): Suggestion[] {
  const before = (site.parents.at(-1) as Node).members.filter(({ end }) => end <= site.typed.start);
  const keys = before.map(({ value }) => (value?.kind === "number" ? "*" : value?.text));
  const next = columns
    .filter((path) => keys.every((key, depth) => key === (typeof path[depth] === "number" ? "*" : path[depth])))
    .flatMap((path) => path[keys.length] ?? []);
  return [...new Set(next)].map((key) => asMember(site, `${key}`, spelled(key, site.quote)));
}

function isGiven({ parents, member }: Site, key: string): boolean {
  return (parents.at(-1) as Node).members.some((other) => other !== member && other.key?.text === key);
}

/** A key that already has its colon keeps its value. */
function asKey(site: Site, key: string, blank: string): Suggestion {
  const written = quoted(key, site.quote);
  return asMember(site, key, site.member?.colon === undefined ? `${written}: ${blank}` : written);
}

/** Writes a member of the last parent, with the commas that it needs on either side. */
function asMember({ parents, typed }: Pick<Site, "parents" | "typed">, label: string, written: string): Suggestion {
  const { members } = parents[parents.length - 1];
  const { start, end } = typed;
  const own = members.find((it) => it.start <= start && (end <= it.end || (it.colon !== undefined && !it.value)));
  const previous = members.findLast((it) => it !== own && it.end <= start);
  const endsMember = !own || own.end <= end;
  const needsComma = endsMember && own?.comma === undefined && members.some((it) => it !== own && it.start >= end);
  const commaAt = previous?.comma === undefined ? previous?.end : undefined;
  return { start, end, label, parts: `${written}${needsComma ? "," : ""}`.split(STOP), commaAt };
}

function blankEntry(param: ParamDoc, quote: string): string {
  return `${quoted(param.name, quote)}: ${blankValue(param, quote)}`;
}

function blankValue({ holds, type }: ParamDoc, quote: string): string {
  if (type.startsWith("object")) return `{${STOP}}`;
  if (type === "list of objects") return `[{${STOP}}]`;
  if (holds === "condition" || holds === "columns" || type === "list of strings") return `[${quotes(quote)}]`;
  if (type.startsWith("list")) return `[${STOP}]`;
  return /^(?:string|column|")/.test(type) ? quotes(quote) : STOP;
}

function quotes(quote: string): string {
  return quote + STOP + quote;
}

function spelled(value: unknown, quote: string): string {
  return typeof value === "string" ? quoted(value, quote) : `${value}`;
}

/** The escapes of `JSON.stringify` mean the same in Python. */
function quoted(text: string, quote: string): string {
  const json = JSON.stringify(text);
  if (quote === '"') return json;
  return `'${json.slice(1, -1).replace(/\\.|'/g, (it) => (it === "'" ? "\\'" : it === '\\"' ? '"' : it))}'`;
}
