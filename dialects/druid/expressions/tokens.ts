import { matchAt } from "../../../src/lib/char-codes.ts";
import { fail } from "./errors.ts";

export interface Token {
  kind: "long" | "double" | "string" | "name" | "quoted" | "symbol" | "end";
  /** For strings and quoted names, the text with its escapes read. */
  text: string;
  start: number;
  end: number;
}

const PATTERNS = [
  ["double", /\d+(?:\.\d*(?:[eE]-?\d+)?|[eE]-?\d+)|(?:NaN|Infinity)(?![\w$])/y],
  ["long", /\d+/y],
  ["name", /[A-Za-z_$][\w$]*/y],
  ["symbol", /->|[<>=!]=|&&|\|\||[-+*/%^!<>()[\],]/y],
] as const;

const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

const HINTS: Record<string, string> = {
  "=": "write == to compare",
  "&": "write && for and",
  "|": "write || for or",
  ".": "write a number as 0.5, a name with a dot as \"a.b\", and a nested value as json_value(a, '$.b')",
};

export function syntaxError(problem: string, at: number): never {
  fail(`at character ${at + 1}: ${problem}`);
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < source.length; ) {
    if (" \t\r\n".includes(source[at])) at++;
    else {
      const token = source[at] === "'" || source[at] === '"' ? readQuoted(source, at) : readPlain(source, at);
      tokens.push(token);
      at = token.end;
    }
  }
  return [...tokens, { kind: "end", text: "", start: source.length, end: source.length }];
}

function readPlain(source: string, start: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    const text = matchAt(pattern, source, start);
    if (text) return { kind, text, start, end: start + text.length };
  }
  const hint = HINTS[source[start]] ?? "a name with such a character needs double quotes";
  return syntaxError(`unexpected ${JSON.stringify(source[start])}; ${hint}`, start);
}

function readQuoted(source: string, start: number): Token {
  const quote = source[start];
  let text = "";
  for (let at = start + 1; at < source.length; at++) {
    if (source[at] === quote) return { kind: quote === "'" ? "string" : "quoted", text, start, end: at + 1 };
    if (source[at] !== "\\") {
      text += source[at];
      continue;
    }
    const code = /^(?:['"\\/bfnrt]|u[\da-fA-F]{4})/.exec(source.slice(at + 1, at + 6))?.[0];
    if (!code) syntaxError(`${source.slice(at, at + 2)} is not an escape; write two backslashes for one`, at);
    text += code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code);
    at += code.length;
  }
  return syntaxError(`this ${quote} is never closed`, start);
}
