import { type CharSet, codeOf, complement, intersection, union } from "../char-set.ts";
import { type CaseRule, caselessSet } from "../letter-case.ts";
import { Parser } from "../parser.ts";
import { EMPTY, type Node, one, widthOf } from "../tree.ts";
import { dot, property, shorthand, special } from "./classes.ts";

const BRACES = /\{(\d+)(?:(,)(\d*))?\}/y;
const CONTROLS: Record<string, number> = { a: 7, e: 27, f: 12, n: 10, r: 13, t: 9 };

/** The syntax of Java 17's `java.util.regex.Pattern`. */
export class JavaParser extends Parser {
  protected readonly stopsWhenEmpty = true;

  constructor(pattern: string) {
    super(withoutQuoting(pattern));
  }

  protected get caseRule(): CaseRule {
    return this.has("i") ? (this.has("u") ? "unicode" : "ascii") : "exact";
  }

  protected skipIgnored(): void {
    if (!this.has("x")) return;
    while (this.read(/[\t-\r ]+/y) || this.read(this.has("d") ? /#[^\n]*/y : /#[^\n\r\x85\u2028\u2029]*/y));
  }

  protected item(items: Node[]): void {
    const flags = this.read(/\(\?([idmsuxU]*)(?:-([idmsuxU]*))?\)/y);
    if (flags) {
      this.setFlags(flags);
      return;
    }
    const isLineBreak = this.sees("\\R");
    const atom = this.sees("{") ? EMPTY : this.atom(this.at);
    this.skipIgnored();
    const counts = this.counts(BRACES);
    if (!counts && this.sees("{")) this.fail('this "{" starts no count; write "\\{" to match one');
    this.skipIgnored();
    // A repeated \R never gives back the second half of a CRLF.
    items.push(counts ? this.repeated(isLineBreak ? { kind: "atomic", body: atom } : atom, counts) : atom);
  }

  private setFlags([, added, removed = ""]: RegExpExecArray): void {
    this.changeFlags(added.replace("U", "Uu"), removed.replace("U", "Uu"));
  }

  private atom(start: number): Node {
    const mark = this.read(/[$^]|\\(?:[AZzBR]|b(?!\{g))/y)?.[0].at(-1);
    if (mark) return special(mark, this.flags);
    const char = this.next("the pattern ends early");
    if ("*+?".includes(char)) this.fail("there is nothing to repeat; a backslash makes the sign literal", start);
    if (char === ".") return dot(this.flags);
    if (char === "[") return one(this.characterClass(start));
    if (char === "(") return this.take("?") ? this.extension(start) : this.capture(start);
    if (char !== "\\") return this.literal(char);
    const index = this.groupReference(start);
    if (index !== undefined) return { kind: "backreference", index, rule: this.caseRule, width: [0, Infinity] };
    const escaped = this.escape(start);
    return typeof escaped === "number" ? this.literal(escaped) : one(escaped);
  }

  private extension(start: number): Node {
    const isLookbehind = this.read(/(?=<[=!])/y) !== null;
    const common = this.commonGroup(start);
    if (isLookbehind && common?.kind === "look" && widthOf(common.body)[1] === Infinity) {
      this.fail("a lookbehind needs a greatest length; write {0,100} in place of *", start);
    }
    if (common) return common;
    const name = this.read(/<([a-zA-Z][a-zA-Z\d]*)>/y)?.[1];
    if (name) return this.capture(start, name);
    const flags = this.read(/([idmsuxU]*)(?:-([idmsuxU]*))?:/y);
    if (!flags) this.fail('"(?" is not followed by a supported kind of group or flag, or by <lettersAndDigits>', start);
    return this.enclosed(start, () => {
      this.setFlags(flags);
      return this.alternatives();
    });
  }

  private groupReference(start: number): number | undefined {
    const name = this.read(/k<([^>]*)>/y)?.[1];
    if (name !== undefined) return this.groupNames.get(name) ?? this.fail(`no earlier group is named "${name}"`, start);
    return this.sees("0") ? undefined : this.groupNumber(this.groupCount);
  }

  private escape(start: number): CharSet | number {
    const letter = this.read(/[dswhv]/iy)?.[0];
    if (letter) return shorthand(letter, this.flags);
    const named = this.read(/([pP])(?:\{([^}]*)\}|(.))/y);
    if (named) {
      const set = property(named[2] ?? named[3], this.flags) ?? this.fail(`\\${named[0]} is not supported`, start);
      return named[1] === "P" ? complement(set) : set;
    }
    const code = this.numericEscape();
    if (code !== undefined) return code > 0x10ffff ? this.fail("this is not a Unicode character", start) : code;
    const char = this.next("a backslash has nothing to escape");
    if (char === "c") return codeOf(this.next("\\c needs a letter")) ^ 64;
    if (!/[a-zA-Z\d]/.test(char)) return codeOf(char);
    return CONTROLS[char] ?? this.fail(`this \\${char} escape is not valid here, or is not supported`, start);
  }

  private numericEscape(): number | undefined {
    const octal = this.read(/0([0-3][0-7]{2}|[0-7]{1,2})/y);
    if (octal) return Number.parseInt(octal[1], 8);
    const pair = this.read(/u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y);
    if (pair) return codeOf(String.fromCharCode(Number.parseInt(pair[1], 16), Number.parseInt(pair[2], 16)));
    const hex = this.read(/x([\da-fA-F]{2})|x\{([\da-fA-F]+)\}|u([\da-fA-F]{4})/y);
    return hex ? Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16) : undefined;
  }

  private characterClass(start: number): CharSet {
    const negated = this.take("^");
    let set = this.classUnion(start);
    while (this.take("&&")) {
      if (this.sees("]") || this.sees("&")) this.fail('"&&" needs characters on both sides');
      set = intersection(set, this.classUnion(start));
    }
    this.take("]");
    return negated ? complement(set) : set;
  }

  private classUnion(start: number): CharSet {
    const sets: CharSet[] = [];
    this.skipIgnored();
    if (this.sees("&&")) this.fail('"&&" needs characters on both sides');
    do {
      sets.push(this.take("[") ? this.nested(start, () => this.characterClass(start)) : this.classRange(start));
      this.skipIgnored();
    } while (!this.sees("]") && !this.sees("&&"));
    return union(sets);
  }

  private classRange(start: number): CharSet {
    const from = this.at;
    const first = this.classMember(start);
    if (typeof first !== "number") return first;
    this.skipIgnored();
    const last = this.read(/-(?![[\]])/y) ? this.classMember(start) : first;
    if (typeof last !== "number" || last < first) {
      this.fail(`${this.text.slice(from, this.at)} is not a range; write "\\-" to match a dash`, from);
    }
    return caselessSet([[first, last]], this.caseRule);
  }

  private classMember(start: number): CharSet | number {
    const unclosed = 'this "[" is never closed; write "\\[" to match one';
    this.skipIgnored();
    if (this.done) this.fail(unclosed, start);
    return this.take("\\") ? this.escape(this.at - 1) : codeOf(this.next(unclosed));
  }
}

/** Rewrites `\Q…\E` as escapes, which Java too does before parsing. */
function withoutQuoting(pattern: string): string {
  return pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) =>
    quoted === undefined ? whole : quoted.replace(/[^a-zA-Z]/gu, (char) => `\\x{${codeOf(char).toString(16)}}`),
  );
}
