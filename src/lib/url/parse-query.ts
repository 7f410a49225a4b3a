import { DEFAULT_LIMITS, type Limits } from "../limits.ts";
import { TextBuilder } from "../values/text-builder.ts";
import { setKey } from "../values/value.ts";
import { MOST_NAMES, mostNames, tooManyMessage } from "../values/weight.ts";

/** Up to this many names are compared in place, which beats slicing and hashing each key. */
const FEW_NAMES = 16;
const LONGEST_JOINED = 1 << 16;
const PERCENT = 0x25;
const PLUS = 0x2b;

/** Python's `dict(parse_qsl(text, keep_blank_values=True))`, with only the names in `keep` if that is given. */
export function queryParser(
  keep?: readonly string[],
): (text: string, limits?: Readonly<Limits>) => Record<string, string> {
  const kept = keep && new Set(keep);
  const few = keep && keep.length <= FEW_NAMES ? keep : undefined;
  return (text, limits = DEFAULT_LIMITS) => {
    let names = 0;
    const parameters: Record<string, string> = {};
    // The next place of each sign, looked for again only once it is passed, so that the text is read once.
    let equals = -1;
    let percent = -1;
    let plus = -1;
    for (let start = 0, end = 0; start < text.length; start = end + 1) {
      end = find(text, "&", start);
      if (end === start) continue;
      if (equals < start) equals = find(text, "=", start);
      if (percent < start) percent = find(text, "%", start);
      if (plus < start) plus = find(text, "+", start);
      const nameEnd = Math.min(equals, end);
      const escaped = Math.min(percent, plus);
      let name: string | undefined;
      if (few && escaped >= nameEnd) name = nameAt(text, start, nameEnd, few);
      else {
        name = escaped < nameEnd ? unquote(text, start, nameEnd) : text.slice(start, nameEnd);
        if (kept && !kept.has(name)) continue;
      }
      if (name === undefined) continue;
      if (text.length > MOST_NAMES && !Object.hasOwn(parameters, name) && ++names > mostNames(limits))
        throw Object.assign(new Error(tooManyMessage("the query has", mostNames(limits))), {
          code: "record_too_large",
        });
      setKey(parameters, name, escaped < end ? unquote(text, nameEnd + 1, end) : text.slice(nameEnd + 1, end));
    }
    return parameters;
  };
}

function find(text: string, sign: string, from: number): number {
  const at = text.indexOf(sign, from);
  return at < 0 ? text.length : at;
}

function nameAt(text: string, start: number, end: number, names: readonly string[]): string | undefined {
  for (const name of names) if (name.length === end - start && text.slice(start, end) === name) return name;
  return undefined;
}

/** Spaces and ASCII escapes are decoded here: the built-in functions take longer to call than this takes to run. */
function unquote(text: string, start: number, end: number): string {
  // Joining piece by piece would keep a node for each escape.
  if (end - start > LONGEST_JOINED) return unquoteAnything(text.slice(start, end));
  let result = "";
  let copied = start;
  for (let at = start; at < end; at++) {
    const sign = text.charCodeAt(at);
    if (sign !== PLUS && sign !== PERCENT) continue;
    const code = sign === PLUS ? 0x20 : 16 * hexDigit(text.charCodeAt(at + 1)) + hexDigit(text.charCodeAt(at + 2));
    if (!(code < 0x80)) return result + unquoteAnything(text.slice(copied, end));
    result += text.slice(copied, at) + String.fromCharCode(code);
    if (sign === PERCENT) at += 2;
    copied = at + 1;
  }
  return result + text.slice(copied, end);
}

function hexDigit(code: number): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : Number.NaN;
}

function plusToSpace(text: string): string {
  if (text.length <= LONGEST_JOINED) return text.replaceAll("+", " ");
  const units = Buffer.from(text, "utf16le");
  for (let at = 0; at < units.length; at += 2) if (units[at] === PLUS && units[at + 1] === 0) units[at] = 0x20;
  return units.toString("utf16le");
}

/** `replace` would first collect every match. */
function decodeRuns(text: string): string {
  const result = new TextBuilder();
  let copied = 0;
  for (const { 0: run, index } of text.matchAll(/(?:%[\da-f]{2})+/gi)) {
    const bytes = Buffer.allocUnsafe(run.length / 3);
    for (let at = 0; at < bytes.length; at++)
      bytes[at] = 16 * hexDigit(run.charCodeAt(3 * at + 1)) + hexDigit(run.charCodeAt(3 * at + 2));
    result.add(text.slice(copied, index) + bytes.toString());
    copied = index + run.length;
  }
  return result.finish() + text.slice(copied);
}

/** A stray `%` stays, and bytes that are not UTF-8 become U+FFFD. */
function unquoteAnything(text: string): string {
  const spaced = text.includes("+") ? plusToSpace(text) : text;
  try {
    return decodeURIComponent(spaced);
  } catch {
    return decodeRuns(spaced);
  }
}
