// Finds the members and items of JSON text without parsing their values. The text must be valid, and compact.
import { codeAt } from "../char-codes.ts";
import type { PathKey } from "./path.ts";

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;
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

export const isObjectJson = (json: string): boolean => codeAt(json, 0) === OPEN;
export const isArrayJson = (json: string): boolean => codeAt(json, 0) === OPEN - BRACE_BIT;

/** The place after the closing quote. `indexOf` finds it several times as fast as a loop over the characters. */
export function stringEnd(json: string, start: number): number {
  for (let quote = json.indexOf('"', start + 1); ; quote = json.indexOf('"', quote + 1)) {
    let escapes = quote;
    while (codeAt(json, escapes - 1) === BACKSLASH) escapes--;
    if ((quote - escapes) % 2 === 0) return quote + 1;
  }
}

/** The first bracket or brace from `start` on that is in no string. There must be one. */
function nextBracket(json: string, start: number): number {
  for (let at = start; ; ) {
    const code = codeAt(json, at);
    if ((code | BRACE_BIT) === OPEN || (code | BRACE_BIT) === CLOSE) return at;
    at = code === QUOTE ? stringEnd(json, at) : at + 1;
  }
}

const levelChange = (json: string, bracket: number): number => ((codeAt(json, bracket) | BRACE_BIT) === OPEN ? 1 : -1);

/** The place of the comma or bracket that follows a value in a container. */
export function valueEnd(json: string, start: number): number {
  let code = codeAt(json, start);
  if (code === QUOTE) return stringEnd(json, start);
  let at = start + 1;
  if ((code | BRACE_BIT) === OPEN) {
    for (let level = 1; level > 0; at++) {
      at = nextBracket(json, at);
      level += levelChange(json, at);
    }
    return at;
  }
  for (code = codeAt(json, at); code !== COMMA && (code | BRACE_BIT) !== CLOSE; ) code = codeAt(json, ++at);
  return at;
}

function keyBetween(json: string, from: number, colon: number): string {
  const key = json.slice(from + 1, colon - 1);
  return key.includes("\\") ? JSON.parse(json.slice(from, colon)) : key;
}

/** Text is a key of an object, and an integer an index of an array. Of repeated keys the last counts. */
export function findChild(json: string, key: PathKey): Child | undefined {
  if (typeof key === "string") return isObjectJson(json) ? findMember(json, key) : undefined;
  return isArrayJson(json) ? findItem(json, key < 0 ? key + countItems(json) : key) : undefined;
}

/** A key that holds no quote, and does not start as what follows a string does. */
const SEARCHABLE = /^[^",:\]}][^"]*$/;

function findMember(json: string, key: string): Child | undefined {
  if (!json.includes("\\") && SEARCHABLE.test(key)) return searchMember(json, key);
  let found: Child | undefined;
  for (let from = 1; from < json.length - 1; ) {
    const colon = stringEnd(json, from);
    const end = valueEnd(json, colon + 1);
    if (keyBetween(json, from, colon) === key) found = { from, start: colon + 1, end, isRepeated: found !== undefined };
    from = end + 1;
  }
  return found;
}

/** Without escapes, the key between quotes and before a colon can only be a key. Only its level is in doubt. */
function searchMember(json: string, key: string): Child | undefined {
  let found: Child | undefined;
  let bracket = 0;
  let level = 0;
  for (let at = json.indexOf(key); at >= 0; at = json.indexOf(key, at + 1)) {
    const start = at + key.length + 2;
    if (codeAt(json, at - 1) !== QUOTE || codeAt(json, start - 2) !== QUOTE || codeAt(json, start - 1) !== COLON)
      continue;
    for (; bracket < at; bracket = nextBracket(json, bracket + 1)) level += levelChange(json, bracket);
    if (level === 1) found = { from: at - 1, start, end: valueEnd(json, start), isRepeated: found !== undefined };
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
    const colon = stringEnd(json, from);
    const key = keyBetween(json, from, colon);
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
  for (let at = 0, level = 0; at < json.length; at++) {
    at = nextBracket(json, at);
    level += levelChange(json, at);
    deepest = Math.max(deepest, level);
  }
  return deepest;
}

/** Takes the white space out of valid JSON. */
export function compact(json: string): string {
  const pieces: string[] = [];
  let from = 0;
  for (let at = 0; at < json.length; ) {
    const code = codeAt(json, at);
    if (code <= 0x20) {
      if (at > from) pieces.push(json.slice(from, at));
      from = at + 1;
    }
    at = code === QUOTE ? stringEnd(json, at) : at + 1;
  }
  pieces.push(json.slice(from));
  return pieces.join("");
}
