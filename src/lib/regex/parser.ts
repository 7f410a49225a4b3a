import { codeOf } from "./char-set.ts";
import { RegexSyntaxError } from "./errors.ts";
import { type CaseRule, caselessSet } from "./letter-case.ts";
import { Scanner } from "./scanner.ts";
import { type Node, nodesIn, one, type Pattern, type Repeat } from "./tree.ts";

/** Keeps every walk of the tree well inside the call stack. */
const DEEPEST_NESTING = 200;

/**
 * The grammar that the dialects share: alternatives, sequences, quantifiers and groups.
 * XRegExp rewrites text and has no tree, which the cost bound needs; as shipped it gave Python's groups for 3 of 12
 * probe patterns.
 */
export abstract class Parser extends Scanner {
  /** The letters of the inline flags in force. */
  protected flags = "";
  protected groupCount = 0;
  protected readonly groupNames = new Map<string, number>();
  private depth = 0;

  protected abstract readonly stopsWhenEmpty: boolean;
  protected abstract get caseRule(): CaseRule;
  /** Passes over blanks and comments. */
  protected abstract skipIgnored(): void;
  /** Reads one item, with its quantifier, onto the end of `items`. */
  protected abstract item(items: Node[]): void;

  parse(): Pattern {
    const tree = this.alternatives();
    if (!this.done) this.fail('this ")" closes no group; write "\\)" to match one');
    for (const node of nodesIn(tree)) {
      if ("index" in node && node.index > this.groupCount) {
        throw new RegexSyntaxError(`the pattern refers to group ${node.index}, which it does not have`);
      }
    }
    return { tree, groupCount: this.groupCount, groupNames: this.groupNames };
  }

  protected has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  protected changeFlags(added: string, removed: string): void {
    this.flags = [...new Set(this.flags + added)].filter((flag) => !removed.includes(flag)).join("");
  }

  protected literal(char: string | number): Node {
    const code = typeof char === "string" ? codeOf(char) : char;
    return one(caselessSet([[code, code]], this.caseRule));
  }

  protected alternatives(): Node {
    const items = [this.sequence()];
    while (this.take("|")) items.push(this.sequence());
    return items.length === 1 ? items[0] : { kind: "choice", items };
  }

  protected sequence(): Node {
    const items: Node[] = [];
    for (this.skipIgnored(); !this.done && !this.sees("|") && !this.sees(")"); this.skipIgnored()) this.item(items);
    return items.length === 1 ? items[0] : { kind: "sequence", items };
  }

  /** Reads up to the `)` of the group opened at `start`. Flags set inside end with it. */
  protected enclosed(start: number, read = () => this.alternatives()): Node {
    const { flags } = this;
    const body = this.nested(start, read);
    if (!this.take(")")) this.fail('this "(" is never closed; write "\\(" to match one', start);
    this.flags = flags;
    return body;
  }

  protected nested<Result>(start: number, read: () => Result): Result {
    if (++this.depth > DEEPEST_NESTING) this.fail(`the pattern is nested over ${DEEPEST_NESTING} deep`, start);
    const result = read();
    this.depth--;
    return result;
  }

  protected capture(start: number, name?: string): Node & { kind: "group" } {
    const index = ++this.groupCount;
    if (name !== undefined) {
      if (this.groupNames.has(name)) this.fail(`two groups are named "${name}"`, start);
      this.groupNames.set(name, index);
    }
    return { kind: "group", index, body: this.enclosed(start) };
  }

  /** After `(?`: a lookaround, an atomic group or a plain one, if that is what follows. */
  protected commonGroup(start: number): Node | undefined {
    const mark = this.read(/[:>]|<?[=!]/y)?.[0];
    if (mark === undefined) return undefined;
    const body = this.enclosed(start);
    if (mark === ":") return body;
    if (mark === ">") return { kind: "atomic", body };
    return { kind: "look", body, behind: mark.startsWith("<"), negated: mark.endsWith("!") };
  }

  /** Reads `*`, `+`, `?`, or `braces`, whose groups are the least count, the comma and the greatest count. */
  protected counts(braces: RegExp): [min: number, max: number] | undefined {
    if (this.take("*")) return [0, Infinity];
    if (this.take("+")) return [1, Infinity];
    if (this.take("?")) return [0, 1];
    const start = this.at;
    const match = this.read(braces);
    if (!match) return undefined;
    const min = Number(match[1]);
    const max = match[2] ? Number(match[3] || Infinity) : min;
    if (min > max) this.fail(`the counts in ${match[0]} are out of order`, start);
    if ((max === Infinity ? min : max) >= 2 ** 31) this.fail(`the count in ${match[0]} is too large`, start);
    return [min, max];
  }

  /** Applies the counts just read, and a `?` or `+` after them. */
  protected repeated(body: Node, [min, max]: [number, number]): Node {
    const { stopsWhenEmpty } = this;
    const repeat: Repeat = { kind: "repeat", body, min, max, lazy: this.take("?"), stopsWhenEmpty };
    if (repeat.lazy || !this.take("+")) return repeat;
    // Both dialects also commit to each turn of a possessive loop.
    return { kind: "atomic", body: { ...repeat, body: body.kind === "set" ? body : { kind: "atomic", body } } };
  }
}
