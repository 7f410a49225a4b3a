import { cast, listOf } from "./coerce.ts";
import { type Datum, Double, isNumeric, List, readType, type Type } from "./datum.ts";
import { readLong } from "./long.ts";
import { syntaxError, type Token, tokenize } from "./tokens.ts";

/** `source` is the node's own text, for messages. */
export type Node = { source: string } & NodeVariant;

type NodeVariant =
  | { kind: "literal"; value: Datum }
  | { kind: "name"; name: string }
  | { kind: "operator"; symbol: string; operands: Node[] }
  | { kind: "call"; name: string; args: Node[] }
  | { kind: "lambda"; params: string[]; body: Node };

/** Loosest first. `&&` and `||` share a level, as in Druid. */
const LEVELS = [["&&", "||"], ["<", "<=", ">", ">=", "==", "!="], ["+", "-"], ["*", "/", "%"], ["^"]];
/** These keep compiling and evaluating within the stack. */
const MAX_NESTING = 200;
const LONGEST_CHAIN = 1000;

export function parseExpression(source: string): Node {
  return new Parser(source).whole();
}

class Parser {
  private readonly tokens: Token[];
  private at = 0;
  private nesting = 0;

  constructor(private readonly source: string) {
    this.tokens = tokenize(source);
  }

  whole(): Node {
    const node = this.binary(0);
    if (this.next.kind !== "end") this.unexpected("an operator or the end");
    return node;
  }

  private binary(level: number): Node {
    if (level === LEVELS.length) return this.nested(() => this.unary());
    const { start } = this.next;
    let left = this.binary(level + 1);
    for (let count = 0; ; count++) {
      const symbol = LEVELS[level].find((candidate) => this.take(candidate));
      if (!symbol) return left;
      if (count === LONGEST_CHAIN) syntaxError(`operators are nested more than ${LONGEST_CHAIN} deep`, this.next.start);
      const right = symbol === "^" ? this.nested(() => this.binary(level)) : this.binary(level + 1);
      left = this.node(start, { kind: "operator", symbol, operands: [left, right] });
    }
  }

  private nested(parse: () => Node): Node {
    if (++this.nesting > MAX_NESTING) syntaxError(`nested more than ${MAX_NESTING} deep`, this.next.start);
    const node = parse();
    this.nesting--;
    return node;
  }

  private unary(): Node {
    const { start } = this.next;
    const symbol = ["-", "!"].find((candidate) => this.take(candidate));
    if (!symbol) return this.primary();
    // The smallest LONG has no positive counterpart, so the sign is read together with the digits.
    if (symbol === "-" && this.next.kind === "long")
      return this.node(start, { kind: "literal", value: this.scalar("-") });
    return this.node(start, { kind: "operator", symbol, operands: [this.nested(() => this.unary())] });
  }

  private primary(): Node {
    const { start, kind, text } = this.next;
    if (this.take("(")) {
      const inner = this.binary(0);
      this.expect(")");
      return inner;
    }
    if (this.sees("[") || this.sees("<") || this.seesArrayType())
      return this.node(start, { kind: "literal", value: this.array() });
    if (!this.seesName()) return this.node(start, { kind: "literal", value: this.scalar() });
    this.at++;
    if (kind !== "name" || !this.take("(")) return this.node(start, { kind: "name", name: text });
    const args = this.separated(")", () => this.lambda() ?? this.binary(0));
    return this.node(start, { kind: "call", name: text, args });
  }

  private lambda(): Node | undefined {
    const first = this.at;
    const params: string[] = [];
    const bracketed = this.take("(");
    while (this.seesName()) {
      params.push(this.tokens[this.at++].text);
      if (!bracketed || !this.take(",")) break;
    }
    if ((bracketed ? this.take(")") : params.length > 0) && this.take("->"))
      return this.node(this.tokens[first].start, { kind: "lambda", params, body: this.binary(0) });
    this.at = first;
  }

  private scalar(sign = ""): Datum {
    const { kind, text, start } = this.next;
    if (kind === "symbol" || kind === "end" || this.seesName()) this.unexpected("a value");
    this.at++;
    if (kind === "string") return text;
    if (kind === "double") return new Double(Number(text));
    if (kind === "name") return null;
    return readLong(sign + text) ?? syntaxError(`${text} does not fit in a LONG; write ${text}.0 for a DOUBLE`, start);
  }

  private array(): List {
    const { start } = this.next;
    const converts = this.seesArrayType();
    if (converts) this.at++;
    const element = this.sees("<") ? this.elementType() : undefined;
    this.expect("[");
    const items = this.separated("]", () => {
      if (this.seesName() || this.next.kind === "symbol")
        this.unexpected("an unsigned literal (array() takes any value)");
      return this.scalar();
    });
    const hasText = items.some((item) => typeof item === "string");
    if (hasText && !converts && element !== "STRING" && (element || items.some(isNumeric)))
      syntaxError("this array mixes text and numbers; name its type, as in ARRAY<STRING>['a', 1]", start);
    if (!element) return listOf(items);
    return new List(
      element,
      items.map((item) => cast(item, element)),
    );
  }

  private elementType(): Type {
    const { start } = this.next;
    let name = "";
    let open = 0;
    do {
      if (this.next.kind === "end") this.unexpected('">"');
      open += +this.sees("<") - +this.sees(">");
      name += this.tokens[this.at++].text;
    } while (open > 0);
    return readType(name.slice(1, -1)) ?? syntaxError(`${name} is not a type; use LONG, DOUBLE or STRING`, start);
  }

  private separated<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (this.take(close)) return items;
    do items.push(item());
    while (this.take(","));
    if (!this.take(close)) this.unexpected(`"," or "${close}"`);
    return items;
  }

  private get next(): Token {
    return this.tokens[this.at];
  }

  private seesName(): boolean {
    return this.next.kind === "quoted" || (this.next.kind === "name" && this.next.text !== "null");
  }

  private seesArrayType(): boolean {
    return this.next.kind === "name" && this.source.startsWith("ARRAY<", this.next.start);
  }

  private sees(symbol: string): boolean {
    return this.next.kind === "symbol" && this.next.text === symbol;
  }

  private take(symbol: string): boolean {
    const seen = this.sees(symbol);
    if (seen) this.at++;
    return seen;
  }

  private expect(symbol: string): void {
    if (!this.take(symbol)) this.unexpected(`"${symbol}"`);
  }

  private unexpected(wanted: string): never {
    const { kind, start, end } = this.next;
    syntaxError(`expected ${wanted} but found ${kind === "end" ? "the end" : this.source.slice(start, end)}`, start);
  }

  private node(start: number, shape: NodeVariant): Node {
    return { ...shape, source: this.source.slice(start, this.tokens[this.at - 1].end) };
  }
}
