// Keeps an object or array split into its children between steps, so that a path need not scan and splice it again.
// Each function gives what its namesake in json-edit.ts would, and leaves to that one whatever it does not open.
import { type Editor, editJson, follow, GAP, omitJson, type Reached, setJson } from "./json-edit.ts";
import { isObjectJson, stringEnd, valueEnd } from "./json-scan.ts";
import { EVERY_ITEM, type Path, type PathKey } from "./path.ts";
import { isContainerJson, RawJson } from "./raw-json.ts";

/** Compact JSON, as text or opened. */
export type Json = string | OpenJson;

/** An opened value takes several times the memory of its text, so a large one stays text. */
const LONGEST_OPENED = 1 << 13;
const MOST_CHILDREN = 64;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON must escape them
const MAY_NEED_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;
/** The quotes and colon of a key. */
const LABEL_MARKS = 3;
const MISSING = -1;
const REPEATED = -2;

/** Its text never changes, so events may share it. An edit makes a new one, which shares the other children. */
export class OpenJson extends RawJson {
  constructor(
    /** An array has none. No key is spelled with an escape. */
    readonly keys: readonly string[] | undefined,
    readonly children: Json[],
    length: number,
    /** Empty until the children are joined. */
    text = "",
  ) {
    super(text, length);
  }

  override get text(): string {
    if (this.spelled !== "") return this.spelled;
    const { keys, children } = this;
    let text = keys ? "{" : "[";
    for (let at = 0; at < children.length; at++) {
      if (keys) text += `${at > 0 ? ',"' : '"'}${keys[at]}":`;
      else if (at > 0) text += ",";
      text += closed(children[at]);
    }
    this.spelled = text + (keys ? "}" : "]");
    return this.spelled;
  }

  /** The place of a child, or MISSING, or REPEATED. */
  find(key: PathKey): number {
    const { keys, children } = this;
    if (typeof key === "number") {
      const at = key < 0 ? key + children.length : key;
      return keys || at < 0 || at >= children.length ? MISSING : at;
    }
    const at = keys ? keys.indexOf(key) : MISSING;
    return at >= 0 && keys?.includes(key, at + 1) ? REPEATED : at;
  }

  /** A child that a path goes on into. It stays open for the next path. */
  enter(at: number): Json {
    this.children[at] = opened(this.children[at]);
    return this.children[at];
  }

  with(at: number, child: Json): OpenJson {
    const children = this.children.slice();
    children[at] = child;
    return new OpenJson(this.keys, children, this.length + lengthOf(child) - lengthOf(this.children[at]));
  }
}

export const closed = (json: Json): string => (typeof json === "string" ? json : json.text);

/** Two reads of `length`, since one that met both strings and objects would be slow. */
export const lengthOf = (json: Json): number => (typeof json === "string" ? `${json}`.length : json.length);

/** Opens one level of an object or array of ordinary size. Anything else is returned as it is. */
export function opened(json: Json): Json {
  if (typeof json !== "string") return json;
  const length = lengthOf(json);
  if (length > LONGEST_OPENED || !isContainerJson(json)) return json;
  const keys: string[] | undefined = isObjectJson(json) ? [] : undefined;
  const children: Json[] = [];
  for (let start = 1; start < length - 1; ) {
    if (keys) {
      const colon = stringEnd(json, start);
      keys.push(json.slice(start + 1, colon - 1));
      start = colon + 1;
    }
    const end = valueEnd(json, start);
    if (children.push(json.slice(start, end)) > MOST_CHILDREN) return json;
    start = end + 1;
  }
  if (keys && json.includes("\\") && keys.some((key) => key.includes("\\"))) return json;
  return new OpenJson(keys, children, length, json);
}

/** What a path without a wildcard leads to. */
export function followOpen(json: Json, keys: Path, depth = 1): string | undefined {
  if (depth === keys.length) return closed(json);
  const at = typeof json === "string" ? REPEATED : json.find(keys[depth]);
  if (at === MISSING) return undefined;
  if (typeof json !== "string" && at >= 0) return followOpen(childAt(json, at, keys, depth), keys, depth + 1);
  const reached = follow(closed(json), keys, depth);
  return reached.depth === keys.length ? reached.json : undefined;
}

/** Returns `json` itself if nothing changed. The editor is only sure to hear of a wildcard that missed. */
export function editOpen(json: Json, keys: Path, editor: Editor, depth = 1): Json {
  if (typeof json === "string" || depth === keys.length) return editText(json, keys, editor, depth);
  const key = keys[depth];
  if (key === EVERY_ITEM) return json.keys ? editText(json, keys, editor, depth) : editItems(json, keys, editor, depth);
  const at = json.find(key);
  if (at === MISSING) return json;
  if (at === REPEATED) return editText(json, keys, editor, depth);
  const old = childAt(json, at, keys, depth);
  const edited = editOpen(old, keys, editor, depth + 1);
  if (edited === old) return json;
  return edited === GAP ? withoutMember(json, at) : json.with(at, edited);
}

export function omitOpen(json: Json, paths: readonly Path[], missed: (keys: Path) => Editor["missed"]): Json {
  // Deleting an item would shift the indexes of the other paths.
  if (!paths.every(endsInMember)) return unlessSame(json, omitJson(closed(json), paths, missed));
  let rest = json;
  for (const keys of paths) rest = editOpen(rest, keys, { change: () => GAP, missed: missed(keys) });
  return rest;
}

export function setOpen(json: Json | undefined, keys: Path, value: string, depth = 1): Json | Partial<Reached> {
  if (depth === keys.length) return value;
  if (json === undefined || typeof json === "string") return setJson(json, keys, value, depth);
  const key = keys[depth];
  const at = json.find(key);
  if (at >= 0) {
    const inner = setOpen(childAt(json, at, keys, depth), keys, value, depth + 1);
    return isJson(inner) ? json.with(at, inner) : inner;
  }
  if (at === REPEATED || !json.keys || typeof key === "number" || MAY_NEED_ESCAPE.test(key))
    return setJson(json.text, keys, value, depth);
  const inner = setJson(undefined, keys, value, depth + 1);
  if (typeof inner !== "string") return inner;
  const added = key.length + LABEL_MARKS + inner.length + (json.keys.length > 0 ? 1 : 0);
  return new OpenJson([...json.keys, key], [...json.children, inner], json.length + added);
}

export function isJson(result: Json | Partial<Reached>): result is Json {
  return typeof result === "string" || result instanceof OpenJson;
}

/** `json` itself, if `text` is its text. */
export function unlessSame(json: Json, text: string): Json {
  return text === closed(json) ? json : text;
}

/** The value at a path's end is not opened. */
function childAt(json: OpenJson, at: number, keys: Path, depth: number): Json {
  return depth + 1 < keys.length ? json.enter(at) : json.children[at];
}

function editText(json: Json, keys: Path, editor: Editor, depth: number): Json {
  return unlessSame(json, editJson(closed(json), keys, editor, depth));
}

function editItems(array: OpenJson, keys: Path, editor: Editor, depth: number): OpenJson {
  let items: Json[] | undefined;
  let { length } = array;
  for (let at = 0; at < array.children.length; at++) {
    const old = childAt(array, at, keys, depth);
    const edited = editOpen(old, keys, editor, depth + 1);
    if (edited === old) continue;
    items ??= array.children.slice();
    items[at] = edited;
    length += lengthOf(edited) - lengthOf(old);
  }
  return items ? new OpenJson(undefined, items, length) : array;
}

function withoutMember({ keys = [], children, length }: OpenJson, at: number): OpenJson {
  const removed = keys[at].length + LABEL_MARKS + lengthOf(children[at]) + (keys.length > 1 ? 1 : 0);
  return new OpenJson(keys.toSpliced(at, 1), children.toSpliced(at, 1), length - removed);
}

function endsInMember(keys: Path): boolean {
  const last = keys[keys.length - 1];
  return typeof last === "string" && last !== EVERY_ITEM;
}

/** Whether the path leads to any value. `missed` hears of each one in which the key at `depth` leads nowhere. */
export function surveyOpen(json: Json, keys: Path, missed?: (depth: number, json: Json) => void, depth = 1): boolean {
  if (depth === keys.length) return true;
  let isFound = false;
  if (typeof json !== "string") {
    if (keys[depth] === EVERY_ITEM && !json.keys) {
      for (let at = 0; at < json.children.length; at++)
        if (surveyOpen(childAt(json, at, keys, depth), keys, missed, depth + 1)) isFound = true;
      return isFound;
    }
    const at = keys[depth] === EVERY_ITEM ? MISSING : json.find(keys[depth]);
    if (at >= 0) return surveyOpen(childAt(json, at, keys, depth), keys, missed, depth + 1);
    if (at === MISSING) {
      missed?.(depth, json);
      return false;
    }
  }
  const change = (value: string): string => {
    isFound = true;
    return value;
  };
  editJson(closed(json), keys, { change, missed }, depth);
  return isFound;
}
