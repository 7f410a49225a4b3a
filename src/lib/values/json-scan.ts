// Finds the members and items of JSON text without parsing their values. The text must be valid, and compact.
import type { PathKey } from "./path.ts";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
/** With this bit set, a bracket is the brace of its side. */
const BRACE_BIT = 0x20;
const OPEN = 0x7b;
const CLOSE = 0x7d;

/** Where a member or item lies in its container's text. */
export interface Child {
  /** The start of its key, or else of its value. */
  readonly from: number;
  readonly start: number;
  readonly end: number;
  /** An earlier member has the same key. */
  readonly isRepeated: boolean;
}

export interface Member {
  /** As it is spelled, with its quotes and colon. */
  readonly label: string;
  readonly json: string;
}

export const isObjectJson = (json: string): boolean => json[0] === "{";
export const isArrayJson = (json: string): boolean => json[0] === "[";

/** Where the latest backslash was met. */
let lastEscape = -1;

function stringEnd(json: string, start: number): number {
  let at = start + 1;
  for (let code = json.charCodeAt(at); code !== QUOTE; code = json.charCodeAt(++at))
    if (code === BACKSLASH) lastEscape = at++;
  return at + 1;
}

/** The place of the comma or bracket that follows a value in a container. */
function valueEnd(json: string, start: number): number {
  for (let at = start, level = 0; ; ) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) at = stringEnd(json, at);
    else if (level === 0 && (code === COMMA || (code | BRACE_BIT) === CLOSE)) return at;
    else {
      if ((code | BRACE_BIT) === OPEN) level++;
      else if ((code | BRACE_BIT) === CLOSE) level--;
      at++;
    }
  }
}

/** Text is a key of an object, and an integer an index of an array. Of repeated keys the last counts. */
export function findChild(json: string, key: PathKey): Child | undefined {
  if (typeof key === "string") return isObjectJson(json) ? findMember(json, key) : undefined;
  return isArrayJson(json) ? findItem(json, key < 0 ? key + countItems(json) : key) : undefined;
}

function findMember(json: string, key: string): Child | undefined {
  let found: Child | undefined;
  for (let from = 1; from < json.length - 1; ) {
    lastEscape = -1;
    const colon = stringEnd(json, from);
    const isKey =
      lastEscape < 0
        ? colon - from - 2 === key.length && json.startsWith(key, from + 1)
        : JSON.parse(json.slice(from, colon)) === key;
    const end = valueEnd(json, colon + 1);
    if (isKey) found = { from, start: colon + 1, end, isRepeated: found !== undefined };
    from = end + 1;
  }
  return found;
}

function findItem(json: string, index: number): Child | undefined {
  for (let start = 1, left = index; start < json.length - 1 && left >= 0; left--) {
    const end = valueEnd(json, start);
    if (left === 0) return { from: start, start, end, isRepeated: false };
    start = end + 1;
  }
  return undefined;
}

export function countItems(json: string): number {
  let count = 0;
  for (let start = 1; start < json.length - 1; start = valueEnd(json, start) + 1) count++;
  return count;
}

export function itemsOf(json: string): string[] {
  const items: string[] = [];
  for (let start = 1; start < json.length - 1; ) {
    const end = valueEnd(json, start);
    items.push(json.slice(start, end));
    start = end + 1;
  }
  return items;
}

/** Of a repeated key, the last value takes the first one's place. */
export function membersOf(json: string): Map<string, Member> {
  const members = new Map<string, Member>();
  for (let from = 1; from < json.length - 1; ) {
    lastEscape = -1;
    const colon = stringEnd(json, from);
    const key = lastEscape < 0 ? json.slice(from + 1, colon - 1) : JSON.parse(json.slice(from, colon));
    const end = valueEnd(json, colon + 1);
    members.set(key, { label: json.slice(from, colon + 1), json: json.slice(colon + 1, end) });
    from = end + 1;
  }
  return members;
}

/** How many levels of arrays and objects a value has. */
export function depthOf(json: string): number {
  if (!isObjectJson(json) && !isArrayJson(json)) return 0;
  let deepest = 0;
  for (let at = 0, level = 0; at < json.length; ) {
    const code = json.charCodeAt(at);
    at = code === QUOTE ? stringEnd(json, at) : at + 1;
    if ((code | BRACE_BIT) === OPEN) deepest = Math.max(deepest, ++level);
    else if ((code | BRACE_BIT) === CLOSE) level--;
  }
  return deepest;
}

/** Takes the white space out of valid JSON. */
export function compact(json: string): string {
  const pieces: string[] = [];
  let from = 0;
  for (let at = 0; at < json.length; ) {
    const code = json.charCodeAt(at);
    if (code <= 0x20) {
      if (at > from) pieces.push(json.slice(from, at));
      from = at + 1;
    }
    at = code === QUOTE ? stringEnd(json, at) : at + 1;
  }
  pieces.push(json.slice(from));
  return pieces.join("");
}
