import { isValidJson } from "../../../src/lib/values/valid-json.ts";
import { readString } from "../../../src/plan/text/strings.ts";
import type { Span } from "../../protocol/results.ts";

export interface Token extends Span {
  kind: "string" | "number" | "word" | "comment" | "mark";
  /** A string's quote, where its content starts, and whether it has its closing quote. */
  quote?: { mark: string; end: number; isClosed: boolean };
}

/** A value in a config's text. */
export interface Node extends Span {
  kind: "list" | "object" | "string" | "number" | "word";
  /** A string's value, or how a number or word is written. */
  text: string;
  members: Member[];
  /** False for a list or object that lacks its closing bracket. */
  isClosed: boolean;
}

/** An item of a list, or an entry of an object. Its span takes in any parentheses around it, but not its comma. */
export interface Member extends Span {
  key?: Node;
  colon?: number;
  value?: Node;
  comma?: number;
}

export interface Syntax {
  text: string;
  tokens: Token[];
  root?: Node;
  isJson: boolean;
  /** Whether a bracket, quote, comma or colon is missing or out of place. */
  isBroken: boolean;
}

const TOKEN =
  /(?<opening>(?:ur|br|rb|[rub])?(?<quote>'''|"""|'|"))|(?<comment>#[^\r\n]*)|(?<number>[+-]?\.?\d(?:e[+-]|[\w.])*)|(?<word>[\p{L}_][\p{L}\p{N}_]*)|(?!\\[\r\n])\S/giu;
const CLOSERS: Record<string, string | undefined> = { "[": "]", "(": ")", "{": "}" };
const MAX_DEPTH = 256;

/** Reads a config as `parseConfig` does, but makes the best of half-typed text, and never throws. */
export function scan(text: string): Syntax {
  const tokens = tokenize(text);
  const isJson = isValidJson(text);
  const reader = new TreeReader(text, tokens, isJson);
  return { text, tokens, isJson, root: reader.document(), isBroken: reader.isBroken };
}

/** The value of an object's entry. Of repeated keys the last counts. */
export function entryOf(object: Node | undefined, key: string): Node | undefined {
  return object?.members.findLast((member) => member.key?.text === key)?.value;
}

/** The lists and objects that hold an offset between their brackets, outermost first. */
export function containersAt(node: Node | undefined, at: number): Node[] {
  if (!node || !isInside(node, at)) return [];
  return [node, ...node.members.flatMap(({ value }) => containersAt(value, at))];
}

export function isInside({ kind, start, end, isClosed }: Node, at: number): boolean {
  return (kind === "list" || kind === "object") && start < at && (isClosed ? at < end : at <= end);
}

/** The string, comment, number or word that a character typed at this offset would become part of. */
export function tokenAt({ tokens }: Syntax, at: number): Token | undefined {
  return tokens.find(
    ({ kind, start, end, quote }) => kind !== "mark" && start < at && (quote?.isClosed ? at < end : at <= end),
  );
}

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  TOKEN.lastIndex = 0;
  for (let found = TOKEN.exec(text); found; found = TOKEN.exec(text)) {
    const { quote, comment, number, word } = found.groups as Record<string, string | undefined>;
    const span = { start: found.index, end: TOKEN.lastIndex };
    const kind = comment ? "comment" : number ? "number" : word ? "word" : "mark";
    const token: Token = quote ? stringToken(text, span, quote) : { kind, ...span };
    tokens.push(token);
    TOKEN.lastIndex = token.end;
  }
  return tokens;
}

function stringToken(text: string, opening: Span, mark: string): Token {
  let at = opening.end;
  while (at < text.length && !text.startsWith(mark, at) && (mark.length > 1 || !"\r\n".includes(text[at])))
    at += text[at] !== "\\" ? 1 : text.startsWith("\r\n", at + 1) ? 3 : 2;
  const isClosed = text.startsWith(mark, at);
  const end = isClosed ? at + mark.length : Math.min(at, text.length);
  return { kind: "string", start: opening.start, end, quote: { mark, end: opening.end, isClosed } };
}

class TreeReader {
  isBroken = false;
  private readonly tokens: Token[];
  private at = 0;
  /** The closing brackets that are still to come, outermost first. */
  private readonly awaited: string[] = [];

  constructor(
    private readonly text: string,
    tokens: Token[],
    private readonly isJson: boolean,
  ) {
    this.tokens = tokens.filter(({ kind }) => kind !== "comment");
  }

  document(): Node | undefined {
    let root: Node | undefined;
    while (!root && this.next) root = this.value() ?? this.skip();
    if (!root || this.next) this.isBroken = true;
    return root;
  }

  private get next(): Token | undefined {
    return this.tokens[this.at];
  }

  private get mark(): string {
    return this.next?.kind === "mark" ? this.text[this.next.start] : "";
  }

  private take(mark: string): number | undefined {
    return this.mark === mark ? this.tokens[this.at++].start : undefined;
  }

  private skip(): undefined {
    this.isBroken = true;
    this.at++;
  }

  private value(): Node | undefined {
    const token = this.next;
    if (token?.kind === "string") return this.string(token);
    if (token?.kind === "number" || token?.kind === "word") {
      const { kind, start, end } = token;
      this.at++;
      return { kind, start, end, text: this.text.slice(start, end), members: [], isClosed: true };
    }
    const closer = CLOSERS[this.mark];
    return closer && this.awaited.length < MAX_DEPTH ? this.container(closer) : undefined;
  }

  /** Neighbouring strings are one, as in Python. */
  private string({ start }: Token): Node {
    const node: Node = { kind: "string", start, end: start, text: "", members: [], isClosed: true };
    for (let piece = this.next; piece?.quote; piece = piece.quote.isClosed ? this.next : undefined) {
      this.at++;
      node.end = piece.end;
      try {
        node.text += readString(this.text, piece.start, this.isJson, refuse)?.value;
      } catch {
        this.isBroken = true;
        node.text += this.text.slice(piece.quote.end, piece.end);
      }
    }
    return node;
  }

  private container(closer: string): Node {
    const { start } = this.tokens[this.at++];
    const members: Member[] = [];
    this.awaited.push(closer);
    while (this.next && !this.awaited.includes(this.mark)) {
      const member = this.member(closer === "}") ?? this.skip();
      if (member && members.length > 0 && members.at(-1)?.comma === undefined) this.isBroken = true;
      if (member) members.push(member);
    }
    this.awaited.pop();
    const closedAt = this.take(closer);
    const isClosed = closedAt !== undefined;
    if (!isClosed) this.isBroken = true;
    const end = isClosed ? closedAt + 1 : (this.next?.start ?? this.text.length);
    const isParenthesized = closer === ")" && members.length === 1 && members[0].comma === undefined;
    if (isParenthesized) return members[0].value as Node;
    return { kind: closer === "}" ? "object" : "list", start, end, text: "", members, isClosed };
  }

  private member(isEntry: boolean): Member | undefined {
    const { start } = this.tokens[this.at];
    const first = this.value();
    if (!first) return undefined;
    const colon = isEntry ? this.take(":") : undefined;
    const parts = isEntry
      ? { key: first, colon, value: colon === undefined ? undefined : this.value() }
      : { value: first };
    if (!parts.value) this.isBroken = true;
    return { ...parts, start, end: this.tokens[this.at - 1].end, comma: this.take(",") };
  }
}

function refuse(message: string): never {
  throw new Error(message);
}
