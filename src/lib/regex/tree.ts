import type { CharSet } from "./char-set.ts";
import type { CaseRule } from "./letter-case.ts";

/** A parsed pattern. The parser has applied the dialect and the flags, so no later code needs to know them. */
export type Node =
  | { kind: "set"; set: CharSet }
  | { kind: "start" | "end" }
  | { kind: "sequence" | "choice"; items: Node[] }
  | { kind: "group"; index: number; body: Node }
  | { kind: "atomic"; body: Node }
  | Repeat
  | Look
  /** `body` spells a word boundary out; on ASCII text it equals the native `\b`. */
  | { kind: "boundary"; body: Node }
  | { kind: "backreference"; index: number; rule: CaseRule; width: Width }
  | { kind: "conditional"; index: number; items: [yes: Node, no: Node] };

export interface Repeat {
  kind: "repeat";
  body: Node;
  min: number;
  max: number;
  lazy: boolean;
  /** An empty turn ends the loop even before `min` is reached, as in Java. */
  stopsWhenEmpty: boolean;
}

export interface Look {
  kind: "look";
  body: Node;
  behind: boolean;
  negated: boolean;
}

/** The fewest and the most code points that a node can match. */
export type Width = readonly [min: number, max: number];

export interface Pattern {
  tree: Node;
  groupCount: number;
  groupNames: ReadonlyMap<string, number>;
}

export const START: Node = { kind: "start" };
export const END: Node = { kind: "end" };
export const EMPTY: Node = { kind: "sequence", items: [] };

export const one = (set: CharSet): Node => ({ kind: "set", set });
export const sequence = (...items: Node[]): Node => ({ kind: "sequence", items });
export const choice = (...items: Node[]): Node => ({ kind: "choice", items });
export const ahead = (body: Node, negated = false): Node => ({ kind: "look", body, behind: false, negated });
export const behind = (body: Node, negated = false): Node => ({ kind: "look", body, behind: true, negated });
export const not = (assertion: Node): Node => ahead(assertion, true);

/** Where exactly one of two assertions holds: a word character lies before, or one lies after. */
export function boundary(wordBefore: Node, wordAfter: Node): Node {
  return { kind: "boundary", body: choice(sequence(wordBefore, not(wordAfter)), sequence(not(wordBefore), wordAfter)) };
}

export function childrenOf(node: Node): readonly Node[] {
  return "items" in node ? node.items : "body" in node ? [node.body] : [];
}

/** The node and all below it. */
export function nodesIn(node: Node): Node[] {
  return [node, ...childrenOf(node).flatMap(nodesIn)];
}

export function canBeEmpty(node: Node): boolean {
  return widthOf(node)[0] === 0;
}

export function widthOf(node: Node): Width {
  switch (node.kind) {
    case "set":
      return [1, 1];
    case "sequence":
      return node.items.map(widthOf).reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
    case "choice":
    case "conditional":
      return node.items.map(widthOf).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
    case "group":
    case "atomic":
      return widthOf(node.body);
    case "repeat": {
      const [min, max] = widthOf(node.body);
      return [min * node.min, max && node.max && max * node.max];
    }
    case "backreference":
      return node.width;
    default:
      return [0, 0];
  }
}
