// Reads a line by a layout, from left to right and with no second try. `src/step/kernel/fields.ts` has its kernel form.
import { indexOfUnescaped, undoBackslashes } from "../../lib/backslashes.ts";
import type { Value } from "../../lib/values/value.ts";
import { integerOf, misfit, numberOf } from "./field-values.ts";
import type { Layout, PlacedField } from "./layout.ts";
import type { Fields, LineContext } from "./line-reader.ts";
import type { LogFormat } from "./log-format.ts";

/** Each repeat takes stack, so they have a bound. */
const LIST_START = /(?:[^ ]+(?:,| :) ){0,100000}/y;
const NUMBER_LIST = /^[\d.,: -]+$/;
const NOT_IN_WORD = /[ "\n]/;
/** A lone dash among a user's words is another field, as when the line starts with one that the layout lacks. */
const NOT_IN_USER = /^- | - | -$|\n/;
const REQUEST_LINE = /^([A-Z][A-Z_-]*) (.+) (HTTP\/[\d.]+)$/s;
const ADDRESS = /^(?:\[([^ "]+)\]|([^ "]+)):(\d+)$/;

/** A format whose lines have the first of these layouts that fits. A misfit is explained by the last. */
export function formatOf(...layouts: Layout[]): LogFormat {
  const times = layouts.flatMap(({ fields }) => fields.filter(({ time }) => time).map(({ name }) => name));
  return {
    columns: [...new Set(layouts.flatMap(({ columns }) => columns))],
    timeColumns: [...new Set(times)],
    layout: layouts[0],
    read(text, context) {
      let result: Fields | string = "";
      for (const layout of layouts) {
        const texts = cut(layout, text);
        result = typeof texts === "string" ? texts : valuesOf(layout, texts, context);
        if (typeof result !== "string") break;
      }
      return result;
    },
  };
}

/** The text of each field that the line has, and then any that follows the last. */
function cut(layout: Layout, line: string): string[] | string {
  const { lead, fields } = layout;
  if (!line.startsWith(lead)) return `it does not start with ${JSON.stringify(lead)}`;
  const texts: string[] = [];
  let at = lead.length;
  for (const field of fields) {
    const { name, until, closing, shape } = field;
    let found = until === undefined ? -1 : endOf(field, until, line, at, layout);
    if (field.kind === "user" && found >= 0) found = endOfUser(until as string, fields[texts.length + 1], line, found);
    const isLast = found < 0 || !line.startsWith(until as string, found);
    const end = found < 0 ? line.length - (closing?.length ?? 0) : found;
    if (isLast && (closing === undefined || end < at || line.slice(end) !== closing))
      return `${JSON.stringify(name)} is not followed by ${JSON.stringify(closing || until)}`;
    const text = line.slice(at, end);
    if (shape && !shape.test(text)) return misfit(name, text);
    texts.push(text);
    if (isLast) return texts;
    at = end + (until as string).length;
  }
  if (at === line.length) return texts;
  const extra = line.slice(at);
  if (!layout.keepsExtra) return "it has more fields than the pattern, or a separator in a field that has no quotes";
  if (layout.hasBareExtra && extra.includes('"')) return "a quote follows its last field";
  return hasOpenQuote(extra) ? "a quote after its last field is never closed" : [...texts, extra];
}

function endOf({ width = 0, isList, passes }: PlacedField, until: string, line: string, at: number, layout: Layout) {
  const start = passes ?? (isList && until[0] === " " ? LIST_START : undefined);
  let from = at + width;
  if (start) {
    start.lastIndex = at;
    if (start.test(line)) from = start.lastIndex;
  }
  if (layout.escapes === "none" || until[0] !== '"') return line.indexOf(until, from);
  return indexOfUnescaped(line, layout.escapes === "backslash" ? '"' : until, from);
}

/** A name may hold the text that ends it, as `a [b` does. Before a time, it ends where the time fits. */
function endOfUser(until: string, next: PlacedField | undefined, line: string, first: number): number {
  if (!next?.width || !next.until?.includes('"')) return first;
  const quote = indexOfUnescaped(line, next.until, first);
  const end = quote - next.width - until.length;
  return end > first && line.startsWith(until, end) ? end : first;
}

function hasOpenQuote(text: string): boolean {
  let isOpen = false;
  for (let at = indexOfUnescaped(text, '"', 0); at >= 0; at = indexOfUnescaped(text, '"', at + 1)) isOpen = !isOpen;
  return isOpen;
}

function valuesOf(layout: Layout, texts: readonly string[], context: LineContext): Fields | string {
  const { fields } = layout;
  const values: Value[] = [];
  for (let index = 0; index < texts.length; index++) {
    const field = fields[index];
    const text = field?.tidy?.(texts[index]) ?? texts[index];
    const value = field ? fieldValue(field, text, layout, context) : text;
    if (value === undefined) return misfit(field.name, text);
    if (field?.kind !== "address") values.push(value);
    if (!field?.parts) continue;
    const parts = value === null ? [] : partsOf(field, value as string);
    for (const [place, name] of field.parts.entries()) if (name !== undefined) values.push(parts[place] ?? null);
  }
  return { names: layout.columns, values };
}

function fieldValue(
  { kind, time }: PlacedField,
  text: string,
  layout: Layout,
  context: LineContext,
): Value | undefined {
  if (kind === "message") return text;
  if (text === "-" || (text === "" && layout.hasEmptyFields)) return null;
  if (time) return time.read(text, context);
  if (kind === "integer") return integerOf(text);
  if (kind === "number") return numberOf(text);
  if (kind === "numbers") return numberOf(text) ?? (NUMBER_LIST.test(text) ? text : undefined);
  if (kind === "address") return ADDRESS.test(text) ? text : undefined;
  if (kind === "word" && (text === "" || NOT_IN_WORD.test(text))) return undefined;
  if (kind === "user" && NOT_IN_USER.test(text)) return undefined;
  // Apache writes an empty name so.
  if (kind === "user" && text === '""') return "";
  return layout.escapes === "none" ? text : undoBackslashes(text);
}

function partsOf({ kind }: PlacedField, text: string): readonly (Value | undefined)[] {
  if (kind === "request") return REQUEST_LINE.exec(text)?.slice(1) ?? [];
  const [, bracketed, bare, port] = ADDRESS.exec(text) as RegExpExecArray;
  return [bracketed ?? bare, integerOf(port)];
}
