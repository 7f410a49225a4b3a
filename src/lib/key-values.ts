// Pairs such as `a=1 b="x y"`, as logfmt has them.

import { indexOfUnescaped, undoBackslashes } from "./backslashes.ts";
import { DistinctNames } from "./distinct-names.ts";
import { DEFAULT_LIMITS, type Limits } from "./limits.ts";
import { checkNameCount } from "./values/name-count.ts";
import { numberFromJson } from "./values/numbers.ts";
import { preview } from "./values/text.ts";
import { TOKEN, type Value } from "./values/value.ts";

export interface Pairs {
  readonly names: string[];
  readonly values: Value[];
  /** The keys that have no value, and so are `true`. */
  readonly flags: string[];
}

export interface PairSyntax {
  /** Between pairs. Default: any white space. */
  readonly separator?: string;
  /** Between a key and its value. Default: `=`. */
  readonly assignment?: string;
}

/** No exponent and no leading zero, since `12e45` and `007` are more likely ids. */
const NUMBER = /^(?!-0$)-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const SPACE = String.raw`[ \t\r\n]`;

/** The parser gives a string to say why the text does not fit. */
export function pairParser({
  separator,
  assignment = "=",
}: PairSyntax = {}): (text: string, limits?: Readonly<Limits>) => Pairs | string {
  const isSpaced = separator === undefined || separator === " ";
  const between = isSpaced ? SPACE : literally(separator);
  // Without a bound, a group that repeats runs out of stack on a long gap.
  const someGap = new RegExp(isSpaced ? `${SPACE}+` : `(?:${between}|${SPACE}){1,1000}`, "y");
  const afterGap = (text: string, from: number): number => {
    let at = from;
    for (let end = endOf(someGap, text, at); end >= 0; end = endOf(someGap, text, at)) at = end;
    return at;
  };
  const keyEnd = new RegExp(`${literally(assignment)}|${between}|$`, "g");
  const valueEnd = new RegExp(`${between}|$`, "g");
  const afterQuote = new RegExp(` *(?:${between}|$)`, "y");
  const padding = / */y;

  return (text, limits = DEFAULT_LIMITS) => {
    const pairs: Pairs = { names: [], values: [], flags: [] };
    const names = new DistinctNames([TOKEN]);
    for (let at = afterGap(text, 0); at < text.length; at = afterGap(text, at)) {
      const isKeyQuoted = text[at] === '"';
      const close = isKeyQuoted ? indexOfUnescaped(text, '"', at + 1) : at;
      if (close < 0) return `a quote is never closed, at ${preview(text.slice(at))}`;
      const end = startOf(keyEnd, text, close);
      const written = text.slice(at, end).trimEnd();
      const key = isKeyQuoted && written.length === close + 1 - at ? undoBackslashes(written.slice(1, -1)) : written;
      if (key === "") return `a value has no key, at ${preview(text.slice(at))}`;
      checkNameCount(pairs.names.push(names.take(key)), limits);
      at = end;
      if (!text.startsWith(assignment, at)) {
        pairs.flags.push(key);
        pairs.values.push(true);
        continue;
      }
      at += assignment.length;
      if (!isSpaced) at = endOf(padding, text, at);
      if (text[at] === '"') {
        const close = indexOfUnescaped(text, '"', at + 1);
        if (close < 0) return `the quote of ${preview(key)} is never closed`;
        if (endOf(afterQuote, text, close + 1) < 0) return `text follows the closing quote of ${preview(key)}`;
        pairs.values.push(undoBackslashes(text.slice(at + 1, close)));
        at = close + 1;
      } else {
        const end = startOf(valueEnd, text, at);
        pairs.values.push(bareValue(isSpaced ? text.slice(at, end) : text.slice(at, end).trimEnd()));
        at = end;
      }
    }
    return pairs;
  };
}

function bareValue(text: string): Value {
  if (NUMBER.test(text)) return numberFromJson(text);
  return text === "true" ? true : text === "false" ? false : text === "null" ? null : text;
}

function literally(text: string): string {
  return text.replace(/[^\w\s]/g, (mark) => (mark < "\x7f" ? `\\${mark}` : mark));
}

function startOf(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.exec(text)?.index ?? text.length;
}

/** -1 if it does not match there. */
function endOf(sticky: RegExp, text: string, at: number): number {
  sticky.lastIndex = at;
  return sticky.test(text) ? sticky.lastIndex : -1;
}
