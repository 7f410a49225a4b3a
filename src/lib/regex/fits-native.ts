import { NativeMatcher } from "./native.ts";
import { canBeEmpty, childrenOf, type Node, nodesIn } from "./tree.ts";

const LARGE_TREE = 1000;

/**
 * Whether a native RegExp gives this tree the meaning that Python and Java do. JavaScript differs in that it
 * refuses an empty turn of a loop, clears a loop's groups at each turn, lets a reference to an unset group match,
 * and runs a lookbehind backwards. It has no conditionals, and Node 20 cannot ignore case in one backreference.
 */
export function fitsNative(tree: Node): boolean {
  return fits(tree, new Set()) && (nodesIn(tree).length < LARGE_TREE || compiles(tree));
}

/** V8 reports a pattern that is too large only when it is first run. */
function compiles(tree: Node): boolean {
  try {
    new NativeMatcher(tree, "search", true).test("");
    new NativeMatcher(tree, "search", false).test("\u0100");
    return true;
  } catch {
    return false;
  }
}

/** `known` holds the groups that are sure to be set at this point; those that `node` is sure to set are added. */
function fits(node: Node, known: Set<number>): boolean {
  switch (node.kind) {
    case "conditional":
      return false;
    case "backreference":
      return node.rule === "exact" && known.has(node.index);
    case "group":
      if (!fits(node.body, known)) return false;
      known.add(node.index);
      return true;
    case "choice":
      return node.items.every((item) => fits(item, new Set(known)));
    case "look":
      if (node.behind && nodesIn(node).some((inner) => "index" in inner || inner.kind === "atomic")) return false;
      return fits(node.body, node.negated ? new Set(known) : known);
    case "repeat": {
      const afterTurn = node.min > 0 ? known : new Set(known);
      if (!fits(node.body, afterTurn)) return false;
      if (node.max <= 1) return true;
      if (canBeEmpty(node.body)) return false;
      return nodesIn(node).every((inner) => inner.kind !== "group" || afterTurn.has(inner.index));
    }
    default:
      return childrenOf(node).every((child) => fits(child, known));
  }
}
