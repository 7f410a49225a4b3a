import { getKey, isObject, setKey, type Value, type ValueObject } from "../../../../src/lib/values/value.ts";
import type { Scope } from "../../expressions/builtin.ts";

/** `undefined` is a missing key. Druid keeps following the path past it, and gives null at the end. */
export type Node = Value | undefined;

interface Walk {
  root: Value;
  scope: Scope;
}

export type PathSegment = (node: Node, walk: Walk) => Node[];
export type Operand = (node: Node, walk: Walk) => Value;
export type Predicate = (node: Node, walk: Walk) => boolean;

export const childrenOf = (node: Node): Value[] => (Array.isArray(node) || isObject(node) ? Object.values(node) : []);

export function containersIn(node: Node): Node[] {
  return Array.isArray(node) || isObject(node) ? [node, ...childrenOf(node).flatMap(containersIn)] : [];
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
