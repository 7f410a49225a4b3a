// A value as the lines of a tree. Only what is open is ever read.
import { EVERY_ITEM } from "../../src/lib/values/path.ts";
import type { JsonText } from "../protocol/results.ts";
import type { ColumnPath } from "../protocol/summary.ts";
import { childrenOf, hasChildren } from "./json.ts";

/** How many children an opened node shows, and how many more each time that more are asked for. */
export const PAGE = 100;
export const ROOT = "";
/** A value opens this far by itself. */
const FIRST_LINES = 14;
/** A longer value may not fit on its line, so it opens too. */
const LONGEST_LEAF = 40;

/** How many children each open node shows, by its id. */
export type Opened = ReadonlyMap<string, number>;

interface Placed {
  /** The places of the node and its ancestors among their siblings. Keys would not do, since they may repeat. */
  id: string;
  parent: string;
  level: number;
}

export interface NodeLine extends Placed {
  path: ColumnPath;
  json: JsonText;
  place: number;
  siblings: number;
  /** Unset if it has nothing to open. */
  isOpen?: boolean;
}

/** Stands for the children that are not shown yet. */
interface MoreLine extends Placed {
  left: number;
}

export type TreeLine = NodeLine | MoreLine;

export function linesOf(root: JsonText, opened: Opened): TreeLine[] {
  const lines: TreeLine[] = [];
  const addChildren = (container: JsonText, parent: string, keys: ColumnPath): void => {
    const { first, count } = childrenOf(container, opened.get(parent) ?? PAGE);
    const level = keys.length + 1;
    first.forEach(({ key, json }, place) => {
      const id = `${parent}-${place}`;
      const path = [...keys, key];
      const isOpen = hasChildren(json) || json.length > LONGEST_LEAF ? opened.has(id) : undefined;
      lines.push({ id, parent, level, path, json, place, siblings: count, isOpen });
      if (isOpen && hasChildren(json)) addChildren(json, id, path);
    });
    if (count > first.length)
      lines.push({ id: `${parent}-${first.length}`, parent, level, left: count - first.length });
  };
  addChildren(root, ROOT, []);
  return lines;
}

/** Opens whole levels, for as long as all the lines can be seen at once. */
export function firstOpened(root: JsonText): Opened {
  let opened: Opened = new Map();
  for (let lines = linesOf(root, opened); lines.length < FIRST_LINES; ) {
    const closed = lines.filter((line) => "json" in line && !line.isOpen && hasChildren(line.json));
    const deeper = new Map([...opened, ...closed.map(({ id }) => [id, PAGE] as const)]);
    lines = linesOf(root, deeper);
    if (closed.length === 0 || lines.length > FIRST_LINES) break;
    opened = deeper;
  }
  return opened;
}

/** A config has no way to name a nested key that is spelled as its wildcard is. */
export const isNameable = ({ path }: NodeLine): boolean => !path.includes(EVERY_ITEM);
