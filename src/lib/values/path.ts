import { getKey, isObject, type Value } from "./value.ts";

/** A key of an object, an index of an array, or `EVERY_ITEM`. */
export type PathKey = string | number;

/** A column's name, and then the keys that lead into its value. */
export type Path = readonly PathKey[];

/** A column as a config gives it. Text is always one name. */
export type ColumnRef = string | Path;

export const EVERY_ITEM = "*";

export const pathOf = (column: ColumnRef): Path => (typeof column === "string" ? [column] : column);

/** A path of one key is that name. */
export const simplest = (column: ColumnRef): ColumnRef =>
  typeof column === "string" || column.length > 1 ? column : `${column[0]}`;

/** The name of the top-level column. */
export const rootOf = (column: ColumnRef): string => (typeof column === "string" ? column : `${column[0]}`);

/** The name that flattening gives the column. */
export const dotted = (column: ColumnRef): string => pathOf(column).join(".");

/** An event is no array, so a first key of `*` is a name. */
export const hasWildcard = (column: ColumnRef): boolean => pathOf(column).includes(EVERY_ITEM, 1);

/** What was probably meant, where the text key at `depth` meets an array. */
export function intoArray(keys: Path, depth: number): Path {
  const key = `${keys[depth]}`;
  return /^-?\d{1,9}$/.test(key) ? keys.with(depth, Number(key)) : keys.toSpliced(depth, 0, EVERY_ITEM);
}

/** For a message: `"user"`, or `["traits", "email"]`. */
export function quoteColumn(column: ColumnRef): string {
  const keys = pathOf(column).map((key) => JSON.stringify(key));
  return keys.length === 1 ? keys[0] : `[${keys.join(", ")}]`;
}

/** Whether `inner` is `outer`, or lies inside it. */
export function isWithin(inner: ColumnRef, outer: ColumnRef): boolean {
  const keys = pathOf(inner);
  return pathOf(outer).every((key, at) => key === keys[at]);
}

export function isSameColumn(left: ColumnRef, right: ColumnRef): boolean {
  return pathOf(left).length === pathOf(right).length && isWithin(left, right);
}

export function isPath(value: unknown): value is Path {
  if (!Array.isArray(value) || typeof value[0] !== "string") return false;
  return Array.from(value).every((key) => typeof key === "string" || Number.isSafeInteger(key));
}

/** What the keys from `depth` on lead to. They hold no wildcard. */
export function valueAt(start: Value | undefined, keys: Path, depth = 0): Value | undefined {
  let value = start;
  for (let at = depth; at < keys.length && value !== undefined; at++) {
    const key = keys[at];
    if (typeof key === "number") value = Array.isArray(value) ? value.at(key) : undefined;
    else value = isObject(value) ? getKey(value, key) : undefined;
  }
  return value;
}
