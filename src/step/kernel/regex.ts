// The kernel forms of steps and conditions that match a regex.
import * as op from "../../kernel/instructions.ts";
import { REGEX_GROUPS } from "../../kernel/layout.ts";
import { asciiBits, type CharSet, ZONES } from "../../lib/regex/char-set.ts";
import type { Reach } from "../../lib/regex/cost.ts";
import type { Regex, Template } from "../../lib/regex/regex.ts";
import { canBeEmpty, END, type Look, type Node, nodesIn, type Repeat, sequence } from "../../lib/regex/tree.ts";
import type { Column } from "../../row/names.ts";
import type { Assembler } from "./assembler.ts";
import type { KernelConversion } from "./conversions.ts";
import { type KernelStep, type KernelTest, UNSUPPORTED } from "./form.ts";

/** A counted repeat is spelled out, turn by turn. */
const MOST_INSTRUCTIONS = 2000;
const ALL_ZONES = ZONES.digits | ZONES.letters | ZONES.spaces | ZONES.others;
/** The first bytes of the white space outside ASCII. */
const SPACE_LEADS = [0xc2, 0xe1, 0xe2, 0xe3];

/** Matches the whole of a column's text, or else of the record's. `outputs` go by group, from the first. */
export function extract(input: Column | undefined, regex: Regex, outputs: readonly (Column | undefined)[]): KernelStep {
  return (code, next) => {
    const columns = code.list(outputs.map((output) => (output ? code.column(output) : 0)));
    const program = new RegexAssembler(code, regex.groupCount).whole(sequence(regex.pattern.tree, END));
    return code.instruction(op.EXTRACT, next, input ? code.column(input) : 0, program, columns);
  };
}

export function matches(input: Column, regex: Regex, reach: Reach): KernelTest {
  return (code, ifTrue, ifFalse) => {
    const program = new RegexAssembler(code, 0).whole(regex.pattern.tree);
    return code.fork(reach === "anchored" ? op.MATCHES : op.FINDS, ifTrue, ifFalse, code.column(input), program);
  };
}

export function replace({ pattern: { tree }, groupCount }: Regex, template: Template): KernelConversion {
  return (code) => {
    if (canBeEmpty(tree)) throw UNSUPPORTED;
    const parts = code.list(template.map((part) => (typeof part === "string" ? code.constant(part) : ~part)));
    return [op.REPLACE, new RegexAssembler(code, groupCount).whole(tree), parts, groupCount];
  };
}

/** Each method gives the first instruction for a node, whose last one goes on to `next`. */
class RegexAssembler {
  private readonly sets = new Map<string, number>();
  private size = 0;

  /** Only the first `groupCount` groups are noted. */
  constructor(
    private readonly code: Assembler,
    private readonly groupCount: number,
  ) {
    if (groupCount > op.MOST_GROUPS) throw UNSUPPORTED;
  }

  whole(node: Node): number {
    return this.node(node, this.code.instruction(op.ACCEPT, 0));
  }

  private node(node: Node, next: number): number {
    const { code } = this;
    if (++this.size > MOST_INSTRUCTIONS) throw UNSUPPORTED;
    switch (node.kind) {
      case "set":
        return code.instruction(op.ONE, next, this.set(node.set));
      case "start":
        return code.instruction(op.AT_START, next);
      case "end":
        return code.instruction(op.AT_END, next);
      case "sequence":
        return node.items.reduceRight((rest, item) => this.node(item, rest), next);
      case "choice":
        return node.items
          .map((item) => this.node(item, next))
          .reduceRight((second, first) => code.fork(op.EITHER, first, second));
      case "group": {
        if (node.index > this.groupCount) return this.node(node.body, next);
        const marks = REGEX_GROUPS + 8 * node.index;
        return code.instruction(op.MARK, this.node(node.body, code.instruction(op.MARK, next, marks + 4)), marks);
      }
      case "repeat":
        return this.repeat(node, next);
      case "look":
        return this.look(node, next);
      case "boundary":
        return this.node(node.body, next);
      default:
        throw UNSUPPORTED;
    }
  }

  private repeat({ body, min, max, lazy }: Repeat, next: number): number {
    const { code } = this;
    // Engines differ on a turn that matches nothing.
    if ((max > 1 && canBeEmpty(body)) || (max !== Infinity && max > MOST_INSTRUCTIONS)) throw UNSUPPORTED;
    const optional = (turn: number): number => code.fork(op.EITHER, lazy ? next : turn, lazy ? turn : next);
    let start = next;
    if (body.kind === "set" && !lazy && max > min)
      start = code.instruction(op.MANY, next, this.set(body.set), max === Infinity ? -1 : max - min);
    else if (max === Infinity) {
      start = optional(0);
      code.patch(start, lazy ? 2 : 1, this.node(body, start));
    } else for (let turn = min; turn < max; turn++) start = optional(this.node(body, start));
    for (let turn = 0; turn < min; turn++) start = this.node(body, start);
    return start;
  }

  private look({ body, behind, negated }: Look, next: number): number {
    const { code } = this;
    if (nodesIn(body).some(({ kind }) => kind === "group")) throw UNSUPPORTED;
    if (!behind) return code.fork(op.LOOK, next, this.whole(body), Number(negated));
    if (body.kind !== "set") throw UNSUPPORTED;
    const after = code.instruction(op.AFTER, code.instruction(op.ACCEPT, 0), this.set(body.set));
    return code.fork(op.LOOK, next, after, Number(negated));
  }

  private set(set: CharSet): number {
    const address = this.sets.get(set.source) ?? this.code.bytes(tablesOf(set));
    this.sets.set(set.source, address);
    return address;
  }
}

function tablesOf(set: CharSet): Uint8Array {
  const tables = new Uint8Array(16 + 256);
  const bits = asciiBits(set);
  for (let code = bits.indexOf("1"); code >= 0; code = bits.indexOf("1", code + 1)) {
    tables[code & 15] |= 1 << (code >> 4);
    tables[16 + code] = op.IN_SET;
  }
  const answerFor = (zones: bigint): number => {
    if ((set.must & zones) === zones) return op.IN_SET;
    return (set.may & zones) === 0n ? op.NOT_IN_SET : op.MAYBE_IN_SET;
  };
  tables.fill(answerFor(ALL_ZONES ^ ZONES.spaces), 16 + 0x80);
  for (const lead of SPACE_LEADS) tables[16 + lead] = answerFor(ALL_ZONES);
  return tables;
}
