import { indexOfUnescaped } from "../../../src/lib/backslashes.ts";
import { matchAt } from "../../../src/lib/char-codes.ts";
import { replaceEach } from "../../../src/lib/values/replace-each.ts";
import type { Span } from "../../../src/plan/text/frame.ts";

export interface Token extends Span {
  readonly kind: "word" | "number" | "string" | "symbol" | "end";
  /** As it is written, but for a string, whose quotes and escapes have been read. */
  readonly text: string;
}

/** A mistake in a function's text. */
export class CodeError extends Error {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super(message);
  }
}

/** `#` is no comment in D, but it is in Interana's printed functions. */
const BLANK = /\s+|(?:#|\/\/).*/y;
const PATTERNS = [
  ["string", /r"[^"]*"|`[^`]*`/y],
  ["number", /0[xX]\w+|(?:\d[\d_]*(?:\.(?![.A-Za-z_])[\d_]*)?|\.\d[\d_]*)(?:[eE][+-]?\d+)?\w*/y],
  ["word", /[\p{L}_][\p{L}\p{N}_]*/uy],
  ["symbol", /(?:>>>|<<|>>|\^\^|[-+*/%&|^<>=!])=|>>>|<<|>>|\^\^|&&|\|\||\+\+|--|\.\.|[-+*/%&|^<>=!~?:;,.(){}[\]@]/y],
] as const;
const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|[\s\S])/g;
const ESCAPES = new Map(Object.entries({ n: "\n", r: "\r", t: "\t", "\\": "\\", '"': '"', "'": "'", "/": "/" }));
/** Parsing and running both recurse, and must stay far from the end of the stack. */
const MOST_DEPTH = 500;

/** The tokens of a function, read from first to last. */
export class Tokens {
  private readonly tokens: Token[] = [];
  private at = 0;
  private depth = 0;
  /** The greatest depth in the chain that is being read. */
  private deepest = 0;

  constructor(code: string) {
    for (let start = skipBlanks(code, 0); start < code.length; ) {
      const token = tokenAt(code, start);
      this.tokens.push(token);
      start = skipBlanks(code, token.end);
    }
    const end = code.trimEnd().length;
    this.tokens.push({ kind: "end", text: "", start: end, end });
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  /** Whether this word or symbol is next. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== "string";
  }

  accept(text: string): boolean {
    if (!this.sees(text)) return false;
    this.at++;
    return true;
  }

  expect(text: string): Token {
    if (!this.sees(text)) throw this.unexpected(`"${text}"`);
    return this.next();
  }

  unexpected(wanted: string): CodeError {
    const token = this.peek();
    const found =
      token.kind === "end" ? "the code ends" : token.kind === "string" ? "found text" : `found "${token.text}"`;
    return new CodeError(`expected ${wanted}, but ${found}`, token);
  }

  /** From the start of `first` to the end of the last token that was read. */
  since(first: Span): Span {
    return { start: first.start, end: this.peek(-1).end };
  }

  /** Counts a link of a chain such as `a + b + c`, which puts all before it a level deeper. */
  deepen(): void {
    this.reach(this.deepest + 1);
  }

  private reach(depth: number): void {
    if (depth > MOST_DEPTH)
      throw new CodeError(`the code is nested or chained more than ${MOST_DEPTH} deep`, this.peek());
    this.deepest = depth;
  }

  nested<Result>(parse: () => Result): Result {
    const { deepest } = this;
    this.reach(++this.depth);
    const result = parse();
    this.depth--;
    this.deepest = Math.max(deepest, this.deepest);
    return result;
  }
}

function skipBlanks(code: string, from: number): number {
  for (let at = from; ; ) {
    const blank = matchAt(BLANK, code, at);
    if (blank) at += blank.length;
    else if (code.startsWith("/*", at) || code.startsWith("/+", at)) at = commentEnd(code, at);
    else return at;
  }
}

/** Of the two kinds of long comment, the one with plus signs nests. */
function commentEnd(code: string, start: number): number {
  const marks = code[start + 1] === "+" ? /\/\+|\+\//g : /\*\//g;
  marks.lastIndex = start + 2;
  for (let open = 1, mark = marks.exec(code); mark; mark = marks.exec(code)) {
    open += mark[0] === "/+" ? 1 : -1;
    if (open === 0) return marks.lastIndex;
  }
  throw new CodeError("this comment is never closed", { start, end: start + 2 });
}

function tokenAt(code: string, start: number): Token {
  // A regex would run out of stack on millions of escapes.
  const end = code[start] === '"' ? indexOfUnescaped(code, '"', start + 1) + 1 : 0;
  if (end > 0) return { kind: "string", text: unquoted(code.slice(start, end)), start, end };
  for (const [kind, pattern] of PATTERNS) {
    const written = matchAt(pattern, code, start);
    if (written)
      return { kind, text: kind === "string" ? unquoted(written) : written, start, end: start + written.length };
  }
  const character = String.fromCodePoint(code.codePointAt(start) ?? 0);
  const problem = '"`'.includes(character)
    ? "this text is never closed"
    : `unexpected ${JSON.stringify(character)}${character === "'" ? "; text takes double quotes" : ""}`;
  throw new CodeError(problem, { start, end: start + 1 });
}

/** An escape that D lacks keeps its backslash, so that `"\d"` is the pattern that was meant. */
function unquoted(written: string): string {
  if (written[0] !== '"') return written.slice(written[0] === "r" ? 2 : 1, -1);
  return replaceEach(written.slice(1, -1), ESCAPE, (whole, name = "") =>
    name.length > 1 ? String.fromCharCode(Number.parseInt(name.slice(1), 16)) : (ESCAPES.get(name) ?? whole),
  );
}
