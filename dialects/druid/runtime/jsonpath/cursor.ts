import { numberFromJson } from "../../../../src/lib/values/numbers.ts";
import type { Value } from "../../../../src/lib/values/value.ts";
import { fail } from "../../expressions/errors.ts";

const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };
const WORDS: Record<string, Value> = { true: true, false: false, null: null };

/** A place in a path's text. */
export class Cursor {
  at = 0;

  constructor(readonly text: string) {}

  /** Reads a sticky pattern exactly here. */
  read(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match;
  }

  /** Reads a symbol, after any spaces. */
  take(symbol: string): boolean {
    this.read(/\s*/y);
    const seen = this.text.startsWith(symbol, this.at);
    if (seen) this.at += symbol.length;
    return seen;
  }

  expect(symbol: string): void {
    if (!this.take(symbol)) this.fail(`"${symbol}"`);
  }

  separated<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (this.take(close)) return items;
    do items.push(item());
    while (this.take(","));
    this.expect(close);
    return items;
  }

  quoted(): string | undefined {
    return this.read(/\s*(['"])((?:\\.|(?!\1)[^\\])*)\1/sy)?.[2].replace(
      /\\(?:u([\da-f]{4})|(.))/gis,
      (_, code, letter) => (code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[letter] ?? letter)),
    );
  }

  literal(): Value {
    if (this.take("[")) return this.separated("]", () => this.literal());
    const word = this.read(/true|false|null/y)?.[0];
    if (word) return WORDS[word];
    const number = this.read(/-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y)?.[0];
    return number ? numberFromJson(number) : (this.quoted() ?? this.fail("a value"));
  }

  fail(wanted: string): never {
    const found = this.at < this.text.length ? `"${this.text.slice(this.at, this.at + 12)}"` : "the end";
    fail(`in the path ${this.text}: expected ${wanted} but found ${found}`);
  }
}
