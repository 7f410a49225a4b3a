import { getKey, isObject, setKey, type Value, type ValueObject } from "../../../../src/lib/values/value.ts";
import { ITEM_WEIGHT, mostWeight, TooLargeError } from "../../../../src/lib/values/weight.ts";
import type { Scope } from "../../expressions/builtin.ts";

/** `undefined` is a missing key. Druid keeps following the path past it, and gives null at the end. */
export type Node = Value | undefined;

interface Walk {
  root: Value;
  scope: Scope;
  /** How many values it has passed so far. */
  visits: number;
}

/** Enough to scan the largest record and list all its values. Chained scans multiply, and must stop. */
const VISITS_PER_ITEM = 2;

export type PathSegment = (node: Node, walk: Walk) => Node[];
export type Operand = (node: Node, walk: Walk) => Value;
export type Predicate = (node: Node, walk: Walk) => boolean;

export function childrenOf(node: Node): Value[] {
  if (Array.isArray(node)) return node;
  return isObject(node) ? Object.values(node) : [];
}

/** What `segment` finds from each of the nodes. */
export function follow(nodes: readonly Node[], segment: PathSegment, walk: Walk): Node[] {
  const found: Node[] = [];
  for (const node of nodes) collect(found, segment(node, walk), walk);
  return found;
}

/** `..`: applies `segment` to a node and to every array and object within it, and leaves out the missing keys. */
export function deepScan(segment: PathSegment): PathSegment {
  const scan = (node: Node, found: Node[], walk: Walk): void => {
    if (!Array.isArray(node) && !isObject(node)) return;
    for (const one of segment(node, walk)) if (one !== undefined) found.push(one);
    const children = childrenOf(node);
    visit(1 + children.length, found, walk);
    for (const child of children) scan(child, found, walk);
  };
  return (node, walk) => {
    const found: Node[] = [];
    scan(node, found, walk);
    return found;
  };
}

function collect(found: Node[], more: readonly Node[], walk: Walk): void {
  visit(more.length, found, walk);
  for (const one of more) found.push(one);
}

function visit(count: number, found: readonly Node[], walk: Walk): void {
  const { limits } = walk.scope.origin;
  const mostItems = mostWeight(limits) / ITEM_WEIGHT;
  walk.visits += count;
  if (found.length > mostItems || walk.visits > VISITS_PER_ITEM * mostItems)
    throw new TooLargeError("the values that the path goes through", limits);
}

export function member(name: string): PathSegment {
  return (node) => {
    if (node === undefined) return [node];
    return isObject(node) ? [getKey(node, name)] : [];
  };
}

export function picked(names: string[]): PathSegment {
  return (node) => {
    if (!isObject(node)) return [];
    const object: ValueObject = {};
    for (const name of names) setKey(object, name, getKey(node, name) ?? null);
    return [object];
  };
}
