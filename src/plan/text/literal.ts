import { ConfigError } from "../../lib/errors.ts";
import { floatText, integer } from "../../lib/values/numbers.ts";
import type { JsonValue } from "../../lib/values/plain.ts";
import { textOf } from "../../lib/values/text.ts";
import { isValidJson } from "../../lib/values/valid-json.ts";
import { setKey } from "../../lib/values/value.ts";
import { locationOf, type Span } from "./frame.ts";
import { type Member, parsedContainers } from "./locate.ts";
import { type Fail, readString } from "./strings.ts";

const MAX_DEPTH = 256;
/** `\s` takes in a BOM, and the no-break spaces of a config copied from a web page. */
const BLANK = /(?:\s+|#[^\r\n]*|\\(?=[\r\n]))*/y;
const WORD = /[\p{L}_][\p{L}\p{N}_]*/uy;
const NUMBER_LIKE = /[+-]?\.?\d(?:[eE][+-]|[\w.])*/y;
const INTEGER = /^(?:0x(?:_?[\da-f])+|0o(?:_?[0-7])+|0b(?:_?[01])+|[1-9](?:_?\d)*|0(?:_?0)*)L?$/i;
const FLOAT = /^(?=.*[.e])(?:\d(?:_?\d)*(?:\.(?:\d(?:_?\d)*)?)?|\.\d(?:_?\d)*)(?:e[+-]?\d(?:_?\d)*)?$/i;
const WORDS: Record<string, JsonValue> = { True: true, true: true, False: false, false: false, None: null, null: null };

/**
 * Reads one value in JSON or Python literal syntax, without evaluating anything. Tuples become arrays and long integers
 * `bigint`. `locate` can then find any part of the result in the text. Bad syntax throws a `ConfigError`.
 */
export function parseLiteral(text: string): JsonValue {
  return new Parser(text.replace(/^\ufeff/, "")).document();
}

type Parsed = Member & { value: JsonValue; isFloat?: boolean };

class Parser {
  private at = 0;
  private readonly isJson: boolean;

  constructor(private readonly text: string) {
    this.isJson = isValidJson(text);
  }

  document(): JsonValue {
    const { value } = this.value(0);
    if (this.peek() === ",")
      this.fail("there is a comma after the end. Steps go inside one outer list: [[…], […]].", this.here());
    if (this.peek() !== undefined) this.unexpected("the end of the text");
    return value;
  }

  private value(depth: number): Parsed {
    const first = this.peek();
    if (first !== "[" && first !== "(" && first !== "{") return this.string() ?? this.number() ?? this.word();
    if (depth >= MAX_DEPTH) this.fail(`the nesting is more than ${MAX_DEPTH} deep.`, this.here());
    return first === "{" ? this.object(depth + 1) : this.array(first === "[" ? "]" : ")", depth + 1);
  }

  private array(closer: string, depth: number): Parsed {
    const start = this.at;
    const items: Parsed[] = [];
    const commas = this.sequence(closer, () => items.push(this.value(depth)));
    if (closer === ")" && items.length === 1 && commas === 0) return items[0];
    const array = items.map((item) => item.value);
    return this.remember(array, start, new Map(items.map((item, index) => [`${index}`, item])));
  }

  private object(depth: number): Parsed {
    const start = this.at;
    const object: Record<string, JsonValue> = {};
    const members = new Map<string, Member>();
    this.sequence("}", () => {
      const key = this.value(depth);
      if (typeof key.value === "object" && key.value !== null) this.fail("a key must be text or a number.", key);
      if (this.peek() !== ":") this.unexpected('":" after the key');
      this.at++;
      const member = this.value(depth);
      const name = key.isFloat ? floatText(key.value as number) : textOf(key.value as string);
      setKey(object, name, member.value);
      members.set(name, { ...member, key });
    });
    return this.remember(object, start, members);
  }

  /** Reads from an opening bracket to its closer, and counts the commas. */
  private sequence(closer: string, readItem: () => void): number {
    const opener = this.here();
    this.at++;
    let commas = 0;
    for (let separated = true; this.peek() !== closer; ) {
      if (this.peek() === undefined) this.fail(`this "${this.text[opener.start]}" has no closing "${closer}".`, opener);
      if (!separated) this.unexpected(`"," or "${closer}"`);
      readItem();
      separated = this.peek() === ",";
      if (separated) [this.at, commas] = [this.at + 1, commas + 1];
    }
    this.at++;
    return commas;
  }

  private remember(value: JsonValue & object, start: number, members: Map<string, Member>): Parsed {
    parsedContainers.set(value, { text: this.text, start, end: this.at, members });
    return { value, start, end: this.at };
  }

  /** Neighbouring strings are one, as in Python. */
  private string(): Parsed | undefined {
    const start = this.at;
    let joined: Parsed | undefined;
    for (;;) {
      const piece = readString(this.text, this.at, this.isJson, this.fail);
      if (!piece) return joined;
      joined = { value: `${joined?.value ?? ""}${piece.value}`, start, end: piece.end };
      this.at = piece.end;
      this.peek();
    }
  }

  private number(): Parsed | undefined {
    const span = this.take(NUMBER_LIKE);
    if (!span) return undefined;
    const written = this.text.slice(span.start, span.end);
    const digits = written.replace(/^[+-]/, "");
    const sign = written.startsWith("-") ? -1 : 1;
    if (INTEGER.test(digits)) return { ...span, value: integer(BigInt(sign) * BigInt(digits.replace(/[_L]/gi, ""))) };
    if (!FLOAT.test(digits)) this.fail(`${written} is not a number. If it is text, put it in quotes.`, span);
    const value = sign * Number(digits.replaceAll("_", ""));
    if (!Number.isFinite(value)) this.fail(`${written} is too large for a float.`, span);
    return { ...span, value, isFloat: true };
  }

  private word(): Parsed {
    const span = this.take(WORD) ?? this.unexpected("a value");
    const word = this.text.slice(span.start, span.end);
    if (Object.hasOwn(WORDS, word)) return { ...span, value: WORDS[word] };
    return this.fail(`${word} is not a value. Text goes in quotes ("${word}"), and nothing is evaluated.`, span);
  }

  private take(pattern: RegExp): Span | undefined {
    const start = this.at;
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return undefined;
    this.at = pattern.lastIndex;
    return { start, end: this.at };
  }

  private peek(): string | undefined {
    this.take(BLANK);
    return this.text[this.at];
  }

  private here(): Span {
    return { start: this.at, end: this.at + 1 };
  }

  private unexpected(wanted: string): never {
    const ahead = this.text.slice(this.at, this.at + 2);
    const found = ahead ? JSON.stringify([...ahead][0]) : "the end of the text";
    return this.fail(`expected ${wanted} but found ${found}.${adviceFor(ahead, wanted)}`, this.here());
  }

  private readonly fail: Fail = (message, span) => {
    const location = locationOf(this.text, span);
    throw new ConfigError([{ severity: "error", code: "bad_syntax", message, path: [], ...location }]);
  };
}

function adviceFor(ahead: string, wanted: string): string {
  if (/^[“”‘’„]/.test(ahead)) return " Use straight quotes.";
  if (/^\/[/*]/.test(ahead)) return ' A comment starts with "#".';
  return wanted.startsWith('","') && /^[[{("'\d]/.test(ahead) ? " Is a comma missing before it?" : "";
}
