// The kernel forms of steps that drop what paths lead to.
import * as op from "../../kernel/instructions.ts";
import { EVERY_ITEM, isWithin, type Path } from "../../lib/values/path.ts";
import type { Column } from "../../row/names.ts";
import { type Assembler, UNSUPPORTED } from "./assembler.ts";

/** The kernel has a bit for each key of an object that is kept. */
const MOST_BRANCHES = 32;
const MOST_LEVELS = 64;

/** The kernel deletes only members, so that no index shifts. */
export function deleted(code: Assembler, column: Column): number {
  const last = column.keys[column.keys.length - 1];
  if (column.isPath && (typeof last === "number" || last === EVERY_ITEM)) throw UNSUPPORTED;
  return column.isPath ? code.everyValue(column) : code.anyColumn(column);
}

/** A copy, and then a deletion. That holds only where neither column can lie in the other. */
export function moveByPath(code: Assembler, from: Column, to: Column, next: number): number {
  const hasIndex = [...from.keys, ...to.keys].some((key) => typeof key === "number");
  const mayOverlap = hasIndex
    ? from.root.name === to.root.name
    : isWithin(from.keys, to.keys) || isWithin(to.keys, from.keys);
  if (mayOverlap) throw UNSUPPORTED;
  const deletion = code.instruction(op.OMIT, next, code.list([deleted(code, from)]), op.NO_HOST);
  return code.instruction(op.COPY, deletion, code.value(from), code.value(to));
}

/** The paths all start in one column. */
export function keepPaths(code: Assembler, columns: readonly Column[], next: number): number {
  const paths = columns.map(({ keys }) => keys);
  const watched = code.list(columns.map((column) => code.everyValue(column)));
  return code.instruction(op.KEEP_PATHS, next, code.column(columns[0].root), treeOf(code, paths, 1), watched);
}

function treeOf(code: Assembler, paths: readonly Path[], depth: number): number {
  if (paths.length === 0) return op.KEEPS_NOTHING;
  if (paths.some(({ length }) => length === depth)) return op.KEEPS_ALL;
  const keys = [...new Set(paths.map((path) => path[depth]))].filter((key) => key !== EVERY_ITEM);
  if (keys.length > MOST_BRANCHES || depth > MOST_LEVELS || !keys.every((key) => typeof key === "string"))
    throw UNSUPPORTED;
  const below = (key: string): number =>
    treeOf(
      code,
      paths.filter((path) => path[depth] === key),
      depth + 1,
    );
  return code.data([below(EVERY_ITEM), code.list(keys.flatMap((key) => [code.label(key), below(key)]))]);
}
