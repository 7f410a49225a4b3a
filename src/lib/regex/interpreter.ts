import { asciiBits, type CharSet } from "./char-set.ts";
import { type CaseRule, lowerCase } from "./letter-case.ts";
import { ACCEPT, FAIL, type Instruction, Machine } from "./machine.ts";
import type { Match, Matcher, Mode } from "./matcher.ts";
import { END, type Look, type Node, type Pattern, type Repeat, widthOf } from "./tree.ts";

/** Runs what a native RegExp cannot express, or on Bun could not be stopped in. Group `n` lies between registers `2n` and `2n + 1`. */
export class RegexInterpreter implements Matcher {
  private readonly program: Instruction[] = [];
  private readonly groupCount: number;
  private readonly entry: number;
  private registerCount: number;

  constructor(
    { tree, groupCount }: Pattern,
    private readonly mode: Mode,
  ) {
    this.groupCount = groupCount;
    this.registerCount = 2 * (groupCount + 1);
    let last = mode === "fullmatch" ? this.compile(END, ACCEPT) : ACCEPT;
    if (mode === "advance") last = this.add(({ at, registers }) => (at > registers[0] ? ACCEPT : FAIL));
    this.entry = this.compile({ kind: "group", index: 0, body: tree }, last);
  }

  exec(text: string, from: number): Match | null {
    const machine = new Machine(this.program, this.registerCount, text);
    let index = from;
    while (!machine.run(this.entry, index)) {
      if (this.mode !== "search" || index >= text.length) return null;
      index = after(text, index);
    }
    const groups: (string | undefined)[] = [];
    for (let group = 0; group <= this.groupCount; group++) groups.push(groupText(machine, group));
    return Object.assign(groups, { 0: text.slice(index, machine.at), index });
  }

  test(text: string): boolean {
    return this.exec(text, 0) !== null;
  }

  private add(instruction: Instruction): number {
    return this.program.push(instruction) - 1;
  }

  /** Gives the first instruction of `node`, whose last one goes on to `next`. */
  private compile(node: Node, next: number): number {
    switch (node.kind) {
      case "set":
        return this.add(matchSet(node.set, next));
      case "start":
        return this.add(({ at }) => (at === 0 ? next : FAIL));
      case "end":
        return this.add(({ at, text }) => (at === text.length ? next : FAIL));
      case "sequence":
        return node.items.reduceRight((rest, item) => this.compile(item, rest), next);
      case "choice":
        return node.items
          .map((item) => this.compile(item, next))
          .reduceRight((second, first) => this.add((machine) => machine.branch(first, second)));
      case "group":
        return this.group(node.index, node.body, next);
      case "atomic": {
        const body = this.compile(node.body, ACCEPT);
        return this.add((machine) => (machine.run(body, machine.at) ? next : FAIL));
      }
      case "repeat":
        return this.repeat(node, next);
      case "look":
        return this.look(node, next);
      case "boundary":
        return this.compile(node.body, next);
      case "backreference":
        return this.add(matchGroup(node.index, node.rule, next));
      case "conditional": {
        const [yes, no] = node.items.map((item) => this.compile(item, next));
        return this.add(({ registers }) => (registers[2 * node.index] >= 0 ? yes : no));
      }
    }
  }

  private group(index: number, body: Node, next: number): number {
    const opened = this.registerCount++;
    const close = this.add((machine) => {
      machine.write(2 * index, machine.registers[opened]);
      machine.write(2 * index + 1, machine.at);
      return next;
    });
    return this.mark(opened, this.compile(body, close));
  }

  private mark(register: number, next: number): number {
    return this.add((machine) => {
      machine.write(register, machine.at);
      return next;
    });
  }

  /** A turn that matches nothing is kept, and ends the loop. */
  private repeat({ body, min, max, lazy, stopsWhenEmpty }: Repeat, next: number): number {
    const turns = this.registerCount++;
    const turnStart = this.registerCount++;
    const decide = this.add((machine) => {
      const done = machine.registers[turns];
      if (done >= max || machine.registers[turnStart] === machine.at) return next;
      machine.write(turns, done + 1);
      if (done < min) return stopsWhenEmpty ? watchedTurn : turn;
      return lazy ? machine.branch(next, watchedTurn) : machine.branch(watchedTurn, next);
    });
    const turn: number = this.compile(body, decide);
    const watchedTurn: number = this.mark(turnStart, turn);
    return this.add((machine) => {
      machine.write(turns, 0);
      machine.write(turnStart, -1);
      return decide;
    });
  }

  private look({ body, behind, negated }: Look, next: number): number {
    const origin = this.registerCount++;
    const last = behind ? this.add(({ at, registers }) => (at === registers[origin] ? ACCEPT : FAIL)) : ACCEPT;
    const entry = this.compile(body, last);
    const [nearest, farthest] = behind ? widthOf(body) : [0, 0];
    return this.add((machine) => {
      const { at, text } = machine;
      machine.write(origin, at);
      let found = false;
      for (let back = 0, from = at; !found && back <= farthest && from >= 0; back++, from = before(text, from)) {
        found = back >= nearest && machine.run(entry, from);
      }
      machine.at = at;
      return found === negated ? FAIL : next;
    });
  }
}

/** The position one code point on. */
export function after(text: string, at: number): number {
  return at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1);
}

function before(text: string, at: number): number {
  return at - ((text.codePointAt(at - 2) ?? 0) > 0xffff ? 2 : 1);
}

function groupText({ registers, text }: Machine, index: number): string | undefined {
  return registers[2 * index] >= 0 ? text.slice(registers[2 * index], registers[2 * index + 1]) : undefined;
}

function matchSet(set: CharSet, next: number): Instruction {
  const ascii = asciiBits(set).padEnd(128);
  let wide: RegExp | undefined;
  return (machine) => {
    const { at, text } = machine;
    if (at >= text.length) return FAIL;
    const code = text.charCodeAt(at);
    if (code < 128) {
      machine.at++;
      return ascii[code] === "1" ? next : FAIL;
    }
    wide ??= new RegExp(set.source, "vy");
    wide.lastIndex = at;
    machine.at = after(text, at);
    return wide.test(text) ? next : FAIL;
  };
}

function matchGroup(index: number, rule: CaseRule, next: number): Instruction {
  return (machine) => {
    const wanted = groupText(machine, index);
    if (wanted === undefined) return FAIL;
    for (let at = 0; at < wanted.length; at = after(wanted, at)) {
      const found = machine.text.codePointAt(machine.at);
      if (found === undefined || lowerCase(found, rule) !== lowerCase(wanted.codePointAt(at) ?? 0, rule)) return FAIL;
      machine.at = after(machine.text, machine.at);
    }
    return next;
  };
}
