// Turns a regex's tree into instructions for the kernel's matcher.
import * as op from "../../kernel/instructions.ts";
import { REGEX_GROUPS } from "../../kernel/layout.ts";
import { asciiBits, type CharSet, FULL_MASK, ZONES } from "../../lib/regex/char-set.ts";
import { canBeEmpty, type Look, type Node, nodesIn, type Repeat } from "../../lib/regex/tree.ts";
import { type Assembler, UNSUPPORTED } from "./assembler.ts";

/** A counted repeat is spelled out, turn by turn. */
const MOST_INSTRUCTIONS = 2000;
const ALL_ZONES = ZONES.digits | ZONES.letters | ZONES.spaces | ZONES.others;
/** The first bytes of the white space outside ASCII. */
const SPACE_LEADS = [0xc2, 0xe1, 0xe2, 0xe3];
const NO_MARK = REGEX_GROUPS + 8 * op.NO_GROUP;

/** The rest of a match. Its first instruction is written late, so that marks and text before it can join it. */
interface Rest {
  /** As `CharSet.may`: the characters before which it can match. */
  readonly starts: bigint;
  /** The ASCII text that it starts with, and what follows that. */
  readonly literal?: { readonly text: string; readonly rest: Rest };
  write(marks: readonly number[]): number;
}

/** Each method takes what follows a node, and gives the node with that. */
export class RegexAssembler {
  private readonly sets = new Map<string, number>();
  private readonly written = new Map<Rest, number>();
  private size = 0;

  /** Only the first `groupCount` groups are noted. */
  constructor(
    private readonly code: Assembler,
    private readonly groupCount: number,
  ) {
    if (groupCount > op.MOST_GROUPS) throw UNSUPPORTED;
  }

  whole(node: Node): number {
    const start = this.accepting(node);
    const others = FULL_MASK ^ start.starts;
    // Outside ASCII, a character is passed over only if every one can be.
    const sure = (others & ALL_ZONES) === ALL_ZONES ? others : others & ~ALL_ZONES;
    return this.code.data([this.addressOf(start), this.code.bytes(tablesOf({ source: "", may: sure, must: sure }))]);
  }

  private accepting(node: Node): Rest {
    return this.node(node, this.instruction(FULL_MASK, op.ACCEPT, 0), false);
  }

  /** `isOptional` says that a match may pass the node by, or pass it again. */
  private node(node: Node, rest: Rest, isOptional: boolean): Rest {
    if (++this.size > MOST_INSTRUCTIONS) throw UNSUPPORTED;
    switch (node.kind) {
      case "set":
        return this.one(node.set, rest);
      case "start":
        return this.instruction(rest.starts, op.AT_START, this.addressOf(rest));
      case "end":
        return this.instruction(0n, op.AT_END, this.addressOf(rest));
      case "sequence":
        return node.items.reduceRight((after, item) => this.node(item, after, isOptional), rest);
      case "choice":
        return node.items.map((item) => this.node(item, rest, true)).reduceRight((b, a) => this.either(a, b));
      case "group": {
        if (node.index > this.groupCount) return this.node(node.body, rest, isOptional);
        const place = REGEX_GROUPS + 8 * node.index;
        return this.mark(place, this.node(node.body, this.mark(place + 4, rest, isOptional), isOptional), isOptional);
      }
      case "repeat":
        return this.repeat(node, rest);
      case "look":
        return this.look(node, rest);
      case "boundary":
        return this.node(node.body, rest, isOptional);
      default:
        throw UNSUPPORTED;
    }
  }

  private one(set: CharSet, rest: Rest): Rest {
    const code = asciiBits(set).indexOf("1");
    if (code < 0 || set.may !== 1n << BigInt(code)) return this.many(set, 1, 1, rest);
    const literal = { text: String.fromCharCode(code) + (rest.literal?.text ?? ""), rest: rest.literal?.rest ?? rest };
    const write = (marks: readonly number[]): number =>
      this.write(op.TEXT, this.addressOf(literal.rest), 0, marks, [this.code.constant(literal.text)]);
    return { starts: set.may, literal, write };
  }

  /** Giving characters back is no use where the rest cannot start with any of them. */
  private many(set: CharSet, fewest: number, most: number, rest: Rest): Rest {
    const keepsAll = fewest === most || (set.may & rest.starts) === 0n;
    const starts = fewest > 0 ? set.may : set.may | rest.starts;
    const operands = [this.set(set), fewest, most === Infinity ? -1 : most, Number(keepsAll)];
    return this.instruction(starts, op.MANY, this.addressOf(rest), 0, operands);
  }

  /** A mark that every match passes once needs no undoing: whatever a failed try left there is overwritten. */
  private mark(place: number, rest: Rest, isOptional: boolean): Rest {
    if (isOptional) return this.instruction(rest.starts, op.MARK, this.addressOf(rest), 0, [place]);
    const write = (marks: readonly number[]): number =>
      marks.length < 2 ? rest.write([...marks, place]) : this.write(op.MARK, this.addressOf(rest), 0, marks, [place]);
    return { starts: rest.starts, write };
  }

  private either(first: Rest, second: Rest): Rest {
    return this.instruction(first.starts | second.starts, op.EITHER, this.addressOf(first), this.addressOf(second));
  }

  private repeat({ body, min, max, lazy }: Repeat, rest: Rest): Rest {
    // Engines differ on a turn that matches nothing.
    if (max > 1 && canBeEmpty(body)) throw UNSUPPORTED;
    if ((max === Infinity ? min : max) > MOST_INSTRUCTIONS) throw UNSUPPORTED;
    const optional = (turn: Rest): Rest => (lazy ? this.either(rest, turn) : this.either(turn, rest));
    let start = rest;
    let required = min;
    if (body.kind === "set" && !lazy && max > min) {
      required = Math.max(0, min - 1);
      start = this.many(body.set, min - required, max - required, rest);
    } else if (max === Infinity) start = this.loop(body, lazy, rest);
    else for (let turn = min; turn < max; turn++) start = optional(this.node(body, start, true));
    for (let turn = 0; turn < required; turn++) start = this.node(body, start, true);
    return start;
  }

  private loop(body: Node, lazy: boolean, rest: Rest): Rest {
    const exit = this.addressOf(rest);
    const fork = this.write(op.EITHER, exit, exit, [], []);
    // Each turn goes back to the fork. A mark that is placed before it is written as an idle MARK that leads there.
    const again = this.instruction(FULL_MASK, op.MARK, fork, 0, [NO_MARK]);
    this.written.set(again, fork);
    this.code.patch(fork, lazy ? 2 : 1, this.addressOf(this.node(body, again, true)));
    return again;
  }

  private look({ body, behind, negated }: Look, rest: Rest): Rest {
    if (nodesIn(body).some(({ kind }) => kind === "group") || (behind && body.kind !== "set")) throw UNSUPPORTED;
    const test =
      behind && body.kind === "set"
        ? this.write(op.AFTER, this.write(op.ACCEPT, 0, 0, [], []), 0, [], [this.set(body.set)])
        : this.addressOf(this.accepting(body));
    return this.instruction(rest.starts, op.LOOK, this.addressOf(rest), test, [Number(negated)]);
  }

  private instruction(starts: bigint, operation: number, next: number, otherwise = 0, operands: number[] = []): Rest {
    return { starts, write: (marks) => this.write(operation, next, otherwise, marks, operands) };
  }

  private write(operation: number, next: number, otherwise: number, marks: readonly number[], operands: number[]) {
    return this.code.fork(operation, next, otherwise, marks[0] ?? NO_MARK, marks[1] ?? NO_MARK, ...operands);
  }

  private addressOf(rest: Rest): number {
    const address = this.written.get(rest) ?? rest.write([]);
    this.written.set(rest, address);
    return address;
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
