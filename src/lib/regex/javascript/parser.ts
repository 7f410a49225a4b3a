import { type CharSet, chars, codeOf, complement, fromProperties, union } from "../char-set.ts";
import { type CaseRule, caselessSet } from "../letter-case.ts";
import { Parser } from "../parser.ts";
import { ahead, behind, boundary, EMPTY, END, type Node, not, one, START } from "../tree.ts";

const WORD = one(chars("a-zA-Z0-9_"));
const BOUNDARY = boundary(behind(WORD), ahead(WORD));
const DOT = one(complement(chars("\n\r\u2028\u2029")));
const CONTROLS: Record<string, string> = { 0: "\0", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/**
 * Reads a RegExp, whose syntax the host has therefore passed. Its flags may be `u`, or `i` if its letters are ASCII.
 * One thing differs: a group keeps its text from an earlier turn of a loop, which only a backreference can show.
 */
export class JavaScriptParser extends Parser {
  protected readonly stopsWhenEmpty = false;

  constructor({ source, flags }: RegExp) {
    super(source);
    this.flags = flags;
  }

  protected get caseRule(): CaseRule {
    return this.has("i") ? "ascii" : "exact";
  }

  protected skipIgnored(): void {}

  protected item(items: Node[]): void {
    const atom = this.atom();
    const counts = this.counts(/\{(\d+)(,)?(\d*)\}/y);
    items.push(counts ? this.repeated(atom, counts) : atom);
  }

  private atom(): Node {
    const start = this.at;
    if (this.take("^")) return START;
    if (this.take("$")) return END;
    if (this.take(".")) return DOT;
    if (this.take("[")) return one(this.characterClass());
    if (this.take("(?")) return this.commonGroup(start) ?? this.capture(start, this.groupName());
    if (this.take("(")) return this.capture(start);
    if (this.take("\\b")) return BOUNDARY;
    if (this.take("\\B")) return not(BOUNDARY);
    if (this.take("\\k")) {
      return backreference(this.groupNames.get(this.groupName()) ?? this.fail("the group comes later", start));
    }
    const number = this.read(/\\([1-9]\d*)/y);
    if (number) return backreference(Number(number[1]));
    const set = this.classEscape();
    return set ? one(set) : this.literal(this.character());
  }

  private groupName(): string {
    return this.read(/<([^>]+)>/y)?.[1] ?? this.fail("flags within a pattern are not supported");
  }

  private characterClass(): CharSet {
    const isNegated = this.take("^");
    const sets: CharSet[] = [];
    while (!this.take("]")) sets.push(this.classEscape() ?? this.range());
    return isNegated ? complement(union(sets)) : union(sets);
  }

  private range(): CharSet {
    const first = this.character();
    return caselessSet([[first, this.read(/-(?!\])/y) ? this.character() : first]], this.caseRule);
  }

  private classEscape(): CharSet | undefined {
    const found = this.read(/\\(?:[dDsSwW]|[pP]\{[^}]*\})/y);
    return found ? fromProperties(found[0]) : undefined;
  }

  private character(): number {
    const pair = this.read(/\\u(d[89ab][\da-f]{2})\\u(d[c-f][\da-f]{2})/iy);
    if (pair) return codeOf(String.fromCharCode(Number.parseInt(pair[1], 16), Number.parseInt(pair[2], 16)));
    const hex = this.read(/\\(?:x(\w{2})|u(\w{4})|u\{(\w+)\})/y);
    if (hex) return Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    const control = this.read(/\\c([a-zA-Z])/y);
    if (control) return codeOf(control[1]) % 32;
    const isEscaped = this.take("\\");
    const char = this.next("the pattern ends too soon");
    return codeOf(isEscaped ? (CONTROLS[char] ?? char) : char);
  }
}

/** In JavaScript, a group that took no part counts as empty text. */
function backreference(index: number): Node {
  const text: Node = { kind: "backreference", index, rule: "exact", width: [0, Infinity] };
  return { kind: "conditional", index, items: [text, EMPTY] };
}
