import type { Limits } from "../limits.ts";
import { isHeavyJson } from "./json-weight.ts";
import { numberFromJson } from "./numbers.ts";
import { Float, setKey, type Value, type ValueObject } from "./value.ts";
import { mostWeight, TooLargeError } from "./weight.ts";

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids them in strings
const STRING_STOP = /["\\\u0000-\u001f]/g;
const WORDS = [
  ["true", true],
  ["false", false],
  ["null", null],
] as const;
const LONG_TEXT = 1 << 20;
const MOST_SHARED_FLOATS = 1 << 16;
const NON_FINITE = ["NaN", "Infinity", "-Infinity"];

export class JsonSyntaxError extends SyntaxError {
  readonly code = "invalid_json";

  constructor(
    problem: string,
    readonly offset: number,
  ) {
    super(`${problem} at character ${offset + 1}`);
  }
}

export interface JsonOptions {
  /** Deepest nesting allowed; past it a `RangeError` is thrown. */
  depth?: number;
  /** If given, text that would take too much memory once parsed throws a `TooLargeError`. */
  limits?: Readonly<Limits>;
  /** Called for `NaN` and `Infinity`, which then become null. Without it they are syntax errors. */
  onNonFinite?: () => void;
}

/** `JSON.parse` that keeps long integers and floats exact. */
export function parseJson(text: string, options: JsonOptions = {}): Value {
  const { limits } = options;
  if (limits && isHeavyJson(text, mostWeight(limits))) throw new TooLargeError("parsing the JSON", limits);
  const parser = new Parser(text, options.onNonFinite);
  const value = parser.value(options.depth ?? 256);
  parser.expectEnd();
  return value;
}

/** As `parseJson`, but a syntax error is returned. */
export function tryParseJson(text: string, options: JsonOptions): Value | JsonSyntaxError {
  try {
    return parseJson(text, options);
  } catch (error) {
    if (error instanceof JsonSyntaxError) return error;
    throw error;
  }
}

class Parser {
  private at = 0;
  private floats: Map<string, Float> | undefined;

  constructor(
    private readonly text: string,
    private readonly onNonFinite: (() => void) | undefined,
  ) {}

  value(depth: number): Value {
    const first = this.peek();
    if (first === '"') return this.string();
    if (first !== "{" && first !== "[") return this.scalar();
    if (depth <= 0)
      throw Object.assign(new RangeError("the JSON is nested deeper than limits.depth"), { code: "too_deep" });
    this.at++;
    return first === "{" ? this.object(depth - 1) : this.array(depth - 1);
  }

  expectEnd(): void {
    if (this.peek() !== undefined) this.fail("the end of the text");
  }

  private object(depth: number): ValueObject {
    const object: ValueObject = {};
    if (this.take("}")) return object;
    do {
      if (this.peek() !== '"') this.fail("a key in double quotes");
      const key = this.string();
      if (!this.take(":")) this.fail('":"');
      setKey(object, key, this.value(depth));
    } while (this.take(","));
    if (!this.take("}")) this.fail('"," or "}"');
    return object;
  }

  private array(depth: number): Value[] {
    const array: Value[] = [];
    if (this.take("]")) return array;
    do array.push(this.value(depth));
    while (this.take(","));
    if (!this.take("]")) this.fail('"," or "]"');
    // `push` leaves room for 17 items, which adds up when there are millions of short arrays.
    return this.text.length > LONG_TEXT && array.length < 17 ? array.slice() : array;
  }

  private string(): string {
    const start = this.at++;
    let escaped = false;
    for (;;) {
      STRING_STOP.lastIndex = this.at;
      this.at = STRING_STOP.test(this.text) ? STRING_STOP.lastIndex - 1 : this.text.length;
      if (this.text[this.at] !== "\\") break;
      escaped = true;
      this.at += 2;
    }
    if (this.text[this.at] !== '"') this.fail("a closing quote");
    this.at++;
    if (!escaped) return this.text.slice(start + 1, this.at - 1);
    try {
      return JSON.parse(this.text.slice(start, this.at));
    } catch {
      throw new JsonSyntaxError("a bad backslash escape in the string", start);
    }
  }

  private scalar(): Value {
    NUMBER.lastIndex = this.at;
    if (NUMBER.test(this.text)) {
      const start = this.at;
      this.at = NUMBER.lastIndex;
      return this.number(this.text.slice(start, this.at));
    }
    for (const [word, value] of WORDS) if (this.take(word)) return value;
    if (!this.onNonFinite || !NON_FINITE.some((word) => this.take(word))) this.fail("a value");
    this.onNonFinite();
    return null;
  }

  /** In long text, floats that are spelled alike share one object. */
  private number(text: string): Value {
    if (this.text.length <= LONG_TEXT) return numberFromJson(text);
    this.floats ??= new Map();
    const known = this.floats.get(text);
    if (known) return known;
    const number = numberFromJson(text);
    if (number instanceof Float && this.floats.size < MOST_SHARED_FLOATS) this.floats.set(text, number);
    return number;
  }

  private peek(): string | undefined {
    let next = this.text[this.at];
    while (next === " " || next === "\n" || next === "\r" || next === "\t") next = this.text[++this.at];
    return next;
  }

  private take(word: string): boolean {
    this.peek();
    if (!this.text.startsWith(word, this.at)) return false;
    this.at += word.length;
    return true;
  }

  private fail(wanted: string): never {
    const found = this.at < this.text.length ? JSON.stringify(this.text.slice(this.at, this.at + 12)) : "the end";
    throw new JsonSyntaxError(`expected ${wanted} but found ${found}`, this.at);
  }
}
