import { FULL_MASK } from "./char-set.ts";
import { canBeEmpty, EMPTY, END, type Node, type Repeat, sequence, widthOf } from "./tree.ts";

/** Whether a pattern is tried at the start of the text, or at every position. */
export type Reach = "anchored" | "anywhere";

/** Stands for the end of the text among a mask's characters. */
const TEXT_END = FULL_MASK + 1n;

/** How a part of a pattern begins, taken together with everything after it. */
interface Lead {
  /** A mask of the characters that a match can start with. */
  first: bigint;
  /** The most steps that it takes to fail on any other character. */
  miss: number;
  /** It cannot fail, so nothing before it ever backtracks. */
  sure: boolean;
}

interface Cost extends Lead {
  /** The most times that it passes control to the rest of the pattern, at a character that the rest can start with. */
  exits: number;
  /** The most steps taken, over all backtracking, apart from the rest's work after those exits. */
  steps: number;
}

const ANYTHING: Lead = { first: FULL_MASK | TEXT_END, miss: 1, sure: false };
const SUCCESS: Lead = { ...ANYTHING, sure: true };

/**
 * An upper bound on the steps that backtracking takes on any text of `length` characters, to match at its start or to
 * find every match. It is close for loops that end where the next item must begin, as in `(\S+) "([^"]*)"`.
 */
export function worstSteps(tree: Node, length: number, reach: Reach): number {
  const estimate = new Estimate(length);
  // Replacing refuses some empty matches, and tries a position twice.
  const partial = estimate.total(tree, canBeEmpty(tree) ? ANYTHING : SUCCESS);
  const everywhere = isAnchored(tree) ? partial + length : partial * (length + 1);
  const steps = estimate.total(sequence(tree, END), SUCCESS) + (reach === "anchored" ? partial : 2 * everywhere);
  // Zero times infinity: some part has no bound.
  return Number.isNaN(steps) ? Infinity : steps;
}

function isAnchored(node: Node | undefined): boolean {
  if (node?.kind === "sequence") return isAnchored(node.items[0]);
  return node?.kind === "start";
}

class Estimate {
  private readonly measuredAlone = new Map<Node, Cost>();

  constructor(private readonly length: number) {}

  total(node: Node, rest: Lead): number {
    const { steps, exits } = this.cost(node, rest);
    return steps + exits;
  }

  private alone(node: Node): number {
    const { steps, exits } = this.beforeAnything(node);
    return steps + exits;
  }

  private beforeAnything(node: Node): Cost {
    const cost = this.measuredAlone.get(node) ?? this.cost(node, ANYTHING);
    this.measuredAlone.set(node, cost);
    return cost;
  }

  private cost(node: Node, rest: Lead): Cost {
    const cost = this.everyWay(node, rest);
    return rest.sure ? { ...cost, exits: 1 } : cost;
  }

  private everyWay(node: Node, rest: Lead): Cost {
    switch (node.kind) {
      case "set":
        return { first: node.set.may, miss: 1, sure: false, exits: 1, steps: 1 + rest.miss };
      case "start":
        return check(rest.first, 1, rest);
      case "end":
        return check(rest.first & TEXT_END, 1, rest);
      case "sequence":
        return node.items.reduceRight(
          (tail: Cost, item) => {
            const head = this.cost(item, tail);
            return { ...head, exits: head.exits * tail.exits, steps: head.steps + head.exits * tail.steps };
          },
          { ...rest, exits: 1, steps: rest.miss },
        );
      case "choice":
        return this.choice(node.items, rest);
      case "conditional":
        return { ...this.choice(node.items, rest), sure: false };
      case "group": {
        const body = this.cost(node.body, rest);
        return { ...body, miss: body.miss + 2, steps: body.steps + 2 + 2 * body.exits };
      }
      case "atomic": {
        // Its native form reads the matched text a second time.
        const body = this.beforeAnything(node.body);
        return check(body.first, body.steps + this.length, rest);
      }
      case "repeat":
        return this.repeat(node, rest);
      case "boundary":
        return check(rest.first, this.alone(node.body), rest);
      case "look": {
        if (node.behind) return check(rest.first, this.lookbehind(node.body), rest);
        const first = node.negated ? rest.first : rest.first & this.beforeAnything(node.body).first;
        return check(first, this.alone(node.body), rest);
      }
      case "backreference":
        return check(ANYTHING.first, 1 + Math.min(node.width[1], this.length), rest);
    }
  }

  /** Alternatives that begin differently exclude each other. */
  private choice(items: readonly Node[], rest: Lead): Cost {
    const total = { first: 0n, miss: 1, sure: false, exits: 0, steps: 1 };
    for (const item of items) {
      const { first, miss, sure, exits, steps } = this.cost(item, rest);
      total.sure ||= sure;
      total.exits = total.first & first ? total.exits + exits : Math.max(total.exits, exits);
      total.first |= first;
      total.miss += miss;
      total.steps += steps;
    }
    return total;
  }

  private repeat({ body, min, max }: Repeat, rest: Lead): Cost {
    if (max <= 1) return this.choice(min === 0 ? [body, EMPTY] : [body], rest);
    if (canBeEmpty(body)) return { ...ANYTHING, miss: Infinity, exits: Infinity, steps: Infinity };
    const opening = this.beforeAnything(body);
    const between = {
      first: opening.first | rest.first,
      miss: 1 + opening.miss + rest.miss,
      sure: rest.sure && min <= 1,
    };
    const turn = this.cost(body, between);
    const turns = Math.min(max, this.length);
    // The turns form a tree, with `turn.exits` branches at each level.
    const paths = turn.exits ** turns;
    const stops = turn.exits === 1 ? turns + 1 : 2 * paths;
    const oneStopPerPath = min === max || (opening.first & rest.first) === 0n;
    return {
      first: min === 0 ? between.first : opening.first,
      miss: between.miss,
      sure: rest.sure && min === 0,
      exits: oneStopPerPath ? paths : stops,
      steps: stops * (turn.steps + between.miss),
    };
  }

  /** A lookbehind may run backwards, where what follows a loop tells nothing, so every way through it counts. */
  private lookbehind(body: Node): number {
    const [min, max] = widthOf(body);
    const { ways, size } = this.waysThrough(body);
    return (1 + Math.min(max - min, this.length)) * ways * size;
  }

  private waysThrough(node: Node): { ways: number; size: number } {
    if ("items" in node) {
      const parts = node.items.map((item) => this.waysThrough(item));
      const ways = parts.reduce((all, { ways }) => (node.kind === "sequence" ? all * ways : all + ways), 1);
      return { ways, size: parts.reduce((all, { size }) => all + size, 1) };
    }
    if (node.kind === "group" || node.kind === "atomic") return this.waysThrough(node.body);
    if (node.kind !== "repeat") return { ways: 1, size: this.alone(node) };
    const { ways, size } = this.waysThrough(node.body);
    const turns = Math.min(node.max, node.min + this.length + 1);
    return { ways: (turns - node.min + 1) * ways ** turns, size: 1 + size * turns };
  }
}

/** The cost of an assertion: it passes or fails within `steps`, and never backtracks. */
function check(first: bigint, steps: number, rest: Lead): Cost {
  return { first, miss: steps + rest.miss, sure: false, exits: 1, steps: steps + rest.miss };
}
