import { matchAt } from "../../../src/lib/char-codes.ts";
import { refuse, type Span } from "./errors.ts";

export interface Token extends Span {
  /** A `word` is unquoted, a `name` is in double quotes, and `text` is in single quotes. */
  kind: "word" | "name" | "text" | "number" | "symbol" | "end";
  /** Without quotes or escapes. */
  value: string;
  /** What the grammar matches: a word in upper case, or a symbol. Empty for the other kinds. */
  key: string;
}

const SPACE = /\s+|--[^\r\n]*/y;
const QUOTE = /(?:[uU]&)?["']/y;
const WORD = /[\p{L}_$][\p{L}\p{M}\p{N}_$]*/uy;
const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const SYMBOL = /<>|!=|<=|>=|=>|\|\||[()[\],.;:*+\-/%=<>?]/y;

/** What people who come from other languages write. */
const ADVICE: readonly [found: string, advice: string][] = [
  ["==", "SQL compares with a single ="],
  ["&&", "write AND"],
  ["::", "write CAST(x AS type)"],
  ["`", 'a name goes in double quotes, as in "user id"'],
  ["!", "write NOT"],
  ["^", "write POWER(x, y) or BITWISE_XOR(x, y)"],
  ["&", "write BITWISE_AND(x, y)"],
  ["|", "write OR, BITWISE_OR(x, y), or || to join texts"],
];

/** The last token is of the kind `end`. */
export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  for (let at = skipSpace(sql, 0); at < sql.length; at = skipSpace(sql, tokens[tokens.length - 1].end))
    tokens.push(tokenAt(sql, at));
  const end = tokens.at(-1)?.end ?? 0;
  tokens.push({ kind: "end", value: "", key: "", start: end, end });
  return tokens;
}

function skipSpace(sql: string, start: number): number {
  for (let at = start; ; ) {
    if (sql.startsWith("/*", at)) {
      const close = sql.indexOf("*/", at + 2);
      at = close < 0 ? refuse({ start: at, end: at + 2 }, "this comment is never closed") : close + 2;
    } else {
      const { length } = matchAt(SPACE, sql, at);
      if (length === 0) return at;
      at += length;
    }
  }
}

function tokenAt(sql: string, start: number): Token {
  const spanOf = (text: string): Span => ({ start, end: start + text.length });
  const opening = matchAt(QUOTE, sql, start);
  if (opening) return quoted(sql, start, opening);
  const word = matchAt(WORD, sql, start);
  if (word) return { kind: "word", value: word, key: word.toUpperCase(), ...spanOf(word) };
  const number = matchAt(NUMBER, sql, start);
  if (number) {
    const whole = number + matchAt(WORD, sql, start + number.length);
    if (whole !== number) refuse(spanOf(whole), `${whole} is not a number; a name like it needs double quotes`);
    return { kind: "number", value: number, key: "", ...spanOf(number) };
  }
  const symbol = matchAt(SYMBOL, sql, start);
  const [found, advice] = ADVICE.find(([text]) => text.length > symbol.length && sql.startsWith(text, start)) ?? [];
  if (found) refuse(spanOf(found), `unexpected ${found}; ${advice}`);
  if (symbol) return { kind: "symbol", value: symbol, key: symbol, ...spanOf(symbol) };
  const [character] = sql.slice(start, start + 2);
  refuse(spanOf(character), `unexpected ${JSON.stringify(character)}`);
}

/** A quote inside is written twice. Only after `U&` is a backslash an escape. */
function quoted(sql: string, start: number, opening: string): Token {
  const quote = opening[opening.length - 1];
  let close = sql.indexOf(quote, start + opening.length);
  while (close >= 0 && sql[close + 1] === quote) close = sql.indexOf(quote, close + 2);
  if (close < 0) refuse({ start, end: sql.length }, `this ${quote} is never closed; inside quotes, write it twice`);
  const span = { start, end: close + 1 };
  const inner = sql.slice(start + opening.length, close).replaceAll(quote + quote, quote);
  const value = opening === quote ? inner : undoUnicodeEscapes(inner, span);
  return { kind: quote === '"' ? "name" : "text", value, key: "", ...span };
}

function undoUnicodeEscapes(text: string, span: Span): string {
  return text.replace(/\\(\\|[\da-f]{4}|\+(?:0[\da-f]|10)[\da-f]{4}|)/gi, (_, code: string) => {
    if (code === "") refuse(span, "after U&, a backslash needs four hex digits, + and six, or another backslash");
    return code === "\\" ? code : String.fromCodePoint(Number.parseInt(code, 16));
  });
}
