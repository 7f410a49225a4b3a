import { ANY, asciiSource } from "./char-set.ts";
import type { Match, Matcher, Mode } from "./matcher.ts";
import { canBeEmpty, type Node, type Repeat } from "./tree.ts";

const NON_ASCII = /[\u0080-\uffff]/;

/** Runs a tree that `fitsNative` as a RegExp. */
export class NativeMatcher implements Matcher {
  readonly regexp: RegExp;
  /** The native number of each group, when atomic groups have added some of their own. */
  private readonly numbers: number[] | undefined;

  /** With `ascii` it is right for ASCII text only, where a search with `\w` or `\b` is 2 to 20 times as fast. */
  constructor(
    tree: Node,
    private readonly mode: Mode,
    ascii: boolean,
  ) {
    const writer = new SourceWriter(ascii);
    let source = `(?:${writer.write(tree)})`;
    if (mode === "fullmatch") source += "$";
    // JavaScript refuses an empty turn of `?`, so this backtracks to a longer match if there is one.
    if (mode === "advance") source += "?";
    // V8's search tries the middle of a surrogate pair too, where assertions alone can match.
    if (mode === "search" && !ascii && canBeEmpty(tree)) source = `(?:^|(?<=${ANY.source}))${source}`;
    this.regexp = new RegExp(source, (mode === "search" ? "g" : "y") + (ascii ? "" : "v"));
    this.numbers = writer.groups >= writer.numbers.length ? writer.numbers : undefined;
  }

  exec(text: string, from: number): Match | null {
    this.regexp.lastIndex = from;
    const match = this.regexp.exec(text);
    if (match === null || (this.mode === "advance" && match[0] === "")) return null;
    if (this.numbers === undefined) return match;
    const groups = this.numbers.map((number) => match[number]);
    return Object.assign(groups, { 0: match[0], index: match.index });
  }

  test(text: string): boolean {
    this.regexp.lastIndex = 0;
    return this.regexp.test(text);
  }
}

export function isAscii(text: string): boolean {
  return !NON_ASCII.test(text);
}

class SourceWriter {
  readonly numbers = [0];
  groups = 0;

  constructor(private readonly ascii: boolean) {}

  write(node: Node): string {
    switch (node.kind) {
      case "set":
        return this.ascii ? asciiSource(node.set) : node.set.source;
      case "start":
        return "^";
      case "end":
        return "$";
      case "sequence":
        return node.items.map((item) => this.write(item)).join("");
      case "choice":
        return `(?:${node.items.map((item) => this.write(item)).join("|")})`;
      case "group":
        this.numbers[node.index] = ++this.groups;
        return `(${this.write(node.body)})`;
      case "atomic": {
        // A lookahead never gives back what it matched.
        const number = ++this.groups;
        return `(?=(${this.write(node.body)}))(?:\\${number})`;
      }
      case "repeat":
        return this.repeat(node);
      case "look":
        return `(?${node.behind ? "<" : ""}${node.negated ? "!" : "="}${this.write(node.body)})`;
      case "boundary":
        return this.ascii ? "\\b" : this.write(node.body);
      case "backreference":
        return `(?:\\${this.numbers[node.index]})`;
      case "conditional":
        throw new TypeError("a conditional has no native form");
    }
  }

  private repeat({ body, min, max, lazy }: Repeat): string {
    const source = this.write(body);
    // Unlike `?`, an alternative may match nothing and still set its groups.
    if (min === 0 && max === 1 && canBeEmpty(body)) return lazy ? `(?:|${source})` : `(?:${source}|)`;
    return `(?:${source}){${min},${max === Infinity ? "" : max}}${lazy ? "?" : ""}`;
  }
}
