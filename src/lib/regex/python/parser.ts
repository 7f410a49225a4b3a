import { type CharSet, codeOf, complement, type Range, union } from "../char-set.ts";
import { type CaseRule, caselessSet } from "../letter-case.ts";
import { Parser } from "../parser.ts";
import { EMPTY, type Node, nodesIn, one, type Pattern, type Width, widthOf } from "../tree.ts";
import { anchor, dot, shorthand } from "./classes.ts";
import { characterEscape, plainEscape } from "./escapes.ts";

const BRACES = /\{(?!\})(\d*)(?:(,)(\d*))?\}/y;

/** The syntax of Python 3.11's `re`. */
export class PythonParser extends Parser {
  protected readonly stopsWhenEmpty = false;
  /** The width of each group that has been closed. */
  private readonly widths = new Map<number, Width>();

  override parse(): Pattern {
    for (this.skipIgnored(); ; this.skipIgnored()) {
      const start = this.at;
      const flags = this.read(/\(\?([aimsux]+)\)/y)?.[1];
      if (flags === undefined) break;
      this.changeFlags(flags, "");
      if (this.has("a") && this.has("u")) this.fail('the flags "a" and "u" exclude each other', start);
    }
    return super.parse();
  }

  protected get caseRule(): CaseRule {
    return this.has("i") ? (this.has("a") ? "ascii" : "unicode") : "exact";
  }

  protected skipIgnored(): void {
    const comment = /\(\?#(?:\\.|[^\\)])*\)/sy;
    while (this.read(comment) || (this.has("x") && this.read(/[\t-\r ]+|#(?:\\.|[^\\\n])*/sy)));
  }

  protected item(items: Node[]): void {
    const start = this.at;
    if (this.counts(BRACES)) this.fail("there is nothing to repeat; a backslash makes the sign literal", start);
    const mark = this.read(/[$^]|\\[AZbB]/y)?.[0].at(-1);
    if (mark) {
      items.push(anchor(mark, this.has("m"), this.has("a")));
      return;
    }
    const atom = this.atom(start);
    this.skipIgnored();
    const counts = this.counts(BRACES);
    items.push(counts ? this.repeated(atom, counts) : atom);
  }

  private atom(start: number): Node {
    const char = this.next("the pattern ends early");
    if (char === ".") return dot(this.has("s"));
    if (char === "[") return one(this.characterClass(start));
    if (char === "(") return this.take("?") ? this.extension(start) : this.group(start);
    if (char !== "\\") return this.literal(char);
    const set = this.shorthand();
    if (set) return one(set);
    const code = plainEscape(this);
    if (code !== undefined) return this.literal(code);
    const digits = this.read(/\d\d?/y)?.[0];
    return digits ? this.backreference(Number(digits), start) : this.literal(characterEscape(this));
  }

  private shorthand(): CharSet | undefined {
    const letter = this.read(/[dsw]/iy)?.[0];
    return letter === undefined ? undefined : shorthand(letter, this.has("a"));
  }

  private characterClass(start: number): CharSet {
    const negated = this.take("^");
    const ranges: Range[] = [];
    const sets: CharSet[] = [];
    do {
      const from = this.at;
      const first = this.classMember(start);
      if (this.read(/-(?!\])/y)) {
        const last = this.classMember(start);
        if (typeof first !== "number" || typeof last !== "number" || last < first) {
          this.fail(`${this.text.slice(from, this.at)} is not a range; write "\\-" to match a dash`, from);
        }
        ranges.push([first, last]);
      } else if (typeof first === "number") ranges.push([first, first]);
      else sets.push(first);
    } while (!this.take("]"));
    if (ranges.length > 0) sets.push(caselessSet(ranges, this.caseRule));
    return negated ? complement(union(sets)) : union(sets);
  }

  private classMember(start: number): CharSet | number {
    const unclosed = 'this "[" is never closed; write "\\[" to match one';
    if (this.done) this.fail(unclosed, start);
    if (!this.take("\\")) return codeOf(this.next(unclosed));
    return this.shorthand() ?? plainEscape(this, /[0-7]{1,3}/y) ?? characterEscape(this);
  }

  private group(start: number, name?: string): Node {
    const group = this.capture(start, name);
    this.widths.set(group.index, widthOf(group));
    return group;
  }

  private extension(start: number): Node {
    const { groupCount } = this;
    const common = this.read(/(?=<[=!])/y) ? this.lookbehind(start, groupCount) : this.commonGroup(start);
    if (common) return common;
    if (this.take("P<")) return this.group(start, this.name(">"));
    if (this.take("P=")) return this.backreference(this.namedGroup(), start);
    if (this.take("(")) return this.conditional(start);
    if (this.sees("<")) this.fail("Python spells a named group (?P<name>…)", start);
    return this.scopedFlags(start);
  }

  private lookbehind(start: number, groupsBefore: number): Node {
    const look = this.commonGroup(start) as Node & { kind: "look" };
    const [min, max] = widthOf(look.body);
    if (min !== max) this.fail("a lookbehind must match a fixed number of characters", start);
    if (nodesIn(look).some((node) => node.kind !== "group" && "index" in node && node.index > groupsBefore)) {
      this.fail("a lookbehind can refer only to groups that come before it", start);
    }
    return look;
  }

  private scopedFlags(start: number): Node {
    const match = this.read(/([aimsux]*)(?:-([imsx]+))?([:)])/y);
    if (!match || match[0] === ")") this.fail('"(?" is not followed by a known kind of group or flag', start);
    const [, added, removed = "", closer] = match;
    if (closer === ")") this.fail("flags go at the very start, or around a part, as in (?i:…) and (?-i:…)", start);
    if ((added.includes("a") && added.includes("u")) || [...added].some((flag) => removed.includes(flag))) {
      this.fail("these flags contradict each other", start);
    }
    return this.enclosed(start, () => {
      this.changeFlags(added, added.includes("u") ? `${removed}a` : removed);
      return this.alternatives();
    });
  }

  private conditional(start: number): Node {
    const digits = this.read(/(0*[1-9]\d*)\)/y)?.[1];
    const index = digits ? Number(digits) : this.namedGroup();
    return this.enclosed(start, () => {
      const items: [Node, Node] = [this.sequence(), this.take("|") ? this.sequence() : EMPTY];
      if (this.sees("|")) this.fail("a conditional has at most two branches");
      return { kind: "conditional", index, items };
    });
  }

  private backreference(index: number, start: number): Node {
    const width = this.widths.get(index) ?? this.fail(`group ${index} has not been closed before this point`, start);
    return { kind: "backreference", index, rule: this.caseRule, width };
  }

  private namedGroup(): number {
    const start = this.at;
    const name = this.name(")");
    return this.groupNames.get(name) ?? this.fail(`no earlier group is named "${name}"`, start);
  }

  private name(closer: string): string {
    const start = this.at;
    const name = (this.read(/[a-zA-Z_]\w*(?=[>)])/y) ?? this.read(/[\p{XIDS}_]\p{XIDC}*/uy))?.[0];
    if (name !== undefined && this.take(closer)) return name;
    return this.fail(`expected a group name of letters, digits and "_", then "${closer}"`, start);
  }
}
