// Reads and changes compact JSON text by paths. Whatever is not on a path stays as it was spelled, and in its order.
// The text is a column's value, so the first key of a path, which names the column, is passed over.

import {
  type Child,
  countItems,
  findChild,
  isArrayJson,
  isObjectJson,
  itemsOf,
  membersOf,
  valueEnd,
} from "./json-scan.ts";
import { EVERY_ITEM, isWithin, type Path } from "./path.ts";
import { TextBuilder } from "./text-builder.ts";

/** How far a path leads: the number of keys that were found, and the value that the last of them has. */
export interface Reached {
  readonly depth: number;
  readonly json: string;
}

/** The path holds no wildcard. */
export function follow(column: string, keys: Path, from = 1): Reached {
  let json = column;
  let depth = from;
  for (; depth < keys.length; depth++) {
    const child = findChild(json, keys[depth]);
    if (!child) break;
    json = json.slice(child.start, child.end);
  }
  return { depth, json };
}

/** The same path, with the negative indexes that lead anywhere counted from the start. */
export function fromStart(column: string, keys: Path): Path {
  return keys.map((key, depth) => {
    if (typeof key === "string" || key >= 0) return key;
    const parent = follow(column, keys.slice(0, depth));
    const index = parent.depth === depth && isArrayJson(parent.json) ? key + countItems(parent.json) : -1;
    return index < 0 ? key : index;
  });
}

/** Where a value lies once it has moved within a column. An item that goes leaves its index to the next. */
export function placeAfterMove(column: string, from: Path, to: Path): Path {
  const source = fromStart(column, from);
  const target = fromStart(column, to);
  const last = source.length - 1;
  const [gone, index] = [source[last], target[last]];
  const isLaterItem = typeof gone === "number" && typeof index === "number" && index > gone;
  return isLaterItem && isWithin(target, source.slice(0, last)) ? target.with(last, index - 1) : target;
}

export interface Editor {
  /** Gives the text that replaces a value. */
  change(json: string): string;
  /** The key at `depth` leads nowhere in this value. */
  missed?(depth: number, json: string): void;
}

/** Changes each value that the path leads to. */
export function editJson(json: string, keys: Path, editor: Editor, depth = 1): string {
  if (depth === keys.length) return editor.change(json);
  const key = keys[depth];
  if (key === EVERY_ITEM && isArrayJson(json))
    return editItems(json, (item) => editJson(item, keys, editor, depth + 1));
  const child = key === EVERY_ITEM ? undefined : findChild(json, key);
  if (!child) {
    if (json !== GAP) editor.missed?.(depth, json);
    return json;
  }
  if (child.isRepeated) return editJson(withoutRepeats(json), keys, editor, depth);
  const old = json.slice(child.start, child.end);
  const edited = editJson(old, keys, editor, depth + 1);
  if (edited === old) return json;
  if (edited === GAP && typeof key === "string") return withoutMember(json, child);
  return json.slice(0, child.start) + edited + json.slice(child.end);
}

/** One at a time, since a list of millions of items would take many times their text. */
function editItems(json: string, edit: (item: string) => string): string {
  const result = new TextBuilder();
  let copied = 0;
  for (let start = 1, end = 0; start < json.length - 1; start = end + 1) {
    end = valueEnd(json, start);
    const item = json.slice(start, end);
    const edited = edit(item);
    if (edited === item) continue;
    result.add(json.slice(copied, start) + edited);
    copied = end;
  }
  return copied === 0 ? json : result.finish() + json.slice(copied);
}

/** Holds the place of a deleted item, so that the others keep their indexes. JSON has no such character. */
export const GAP = "\0";

/** Deletes what the paths lead to. All of their indexes count the items as they are now. */
export function omitJson(json: string, paths: readonly Path[], missed?: (keys: Path) => Editor["missed"]): string {
  const marked = paths.reduce(
    (rest, keys) => editJson(rest, keys, { change: () => GAP, missed: missed?.(keys) }),
    json,
  );
  if (!marked.includes(GAP)) return marked;
  return marked.replaceAll(`,${GAP}`, "").replaceAll(`${GAP},`, "").replaceAll(GAP, "");
}

/**
 * Writes a value, and makes the objects that are missing. Where anything else is in the way it gives that instead, or
 * no `json` if an array is missing.
 */
export function setJson(json: string | undefined, keys: Path, value: string, depth = 1): string | Partial<Reached> {
  if (depth === keys.length) return value;
  const key = keys[depth];
  const parent = json ?? "{}";
  const child = findChild(parent, key);
  if (!child && (typeof key === "number" || !isObjectJson(parent))) return { depth, json };
  if (child?.isRepeated) return setJson(withoutRepeats(parent), keys, value, depth);
  const inner = setJson(child && parent.slice(child.start, child.end), keys, value, depth + 1);
  if (typeof inner !== "string") return inner;
  if (child) return parent.slice(0, child.start) + inner + parent.slice(child.end);
  return `${parent.slice(0, -1)}${parent.length > 2 ? "," : ""}${JSON.stringify(key)}:${inner}}`;
}

/** Only what the paths lead to, or nothing if they lead nowhere. Under a wildcard every item keeps its place. */
export function keepJson(json: string, paths: readonly Path[], depth = 1): string | undefined {
  if (paths.length === 0) return undefined;
  if (paths.some((keys) => keys.length === depth)) return json;
  const everyItem = paths.filter((keys) => keys[depth] === EVERY_ITEM);
  if (isArrayJson(json)) {
    const items = itemsOf(json).flatMap((item, index, { length }) => {
      const own = paths.filter((keys) => keys[depth] === index || keys[depth] === index - length);
      return keepJson(item, [...everyItem, ...own], depth + 1) ?? (everyItem.length > 0 ? emptied(item) : []);
    });
    return items.length > 0 || everyItem.length > 0 ? `[${items.join(",")}]` : undefined;
  }
  if (!isObjectJson(json)) return undefined;
  const members: string[] = [];
  for (const [key, member] of membersOf(json)) {
    const own = paths.filter((keys) => keys[depth] === key && key !== EVERY_ITEM);
    const kept = keepJson(member.json, own, depth + 1);
    if (kept !== undefined) members.push(member.label + kept);
  }
  return members.length > 0 ? `{${members.join(",")}}` : undefined;
}

function emptied(json: string): string {
  return isObjectJson(json) ? "{}" : isArrayJson(json) ? "[]" : "null";
}

function withoutMember(json: string, { from, end }: Child): string {
  if (from > 1) return json.slice(0, from - 1) + json.slice(end);
  return `{${json.slice(end < json.length - 1 ? end + 1 : end)}`;
}

/** An earlier value of a key must not outlive a change that was meant to hide it. */
function withoutRepeats(json: string): string {
  return `{${Array.from(membersOf(json).values(), (member) => member.label + member.json).join(",")}}`;
}
