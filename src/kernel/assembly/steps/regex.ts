// A backtracking matcher over UTF-8. It gives up on a match that takes long, and on a character that it cannot place in
// or out of a set; the row form then has the time limit and the Unicode tables.
import {
  ACCEPT,
  AFTER,
  AT_END,
  AT_START,
  EITHER,
  IN_SET,
  LOOK,
  MANY,
  MARK,
  MAYBE_IN_SET,
  TEXT,
} from "../../instructions";
import { PROGRAM, REGEX_GROUPS, REGEX_STACK } from "../../layout";
import { byteAt } from "../bytes";
import { constantLength, startsWith } from "./operands";

export const NO_MATCH = 0;
export const GAVE_UP = -1;

// Where an instruction's words lie.
const NEXT = 4;
const OTHERWISE = 8;
const MARKS = 12;
const OPERANDS = 20;

const FRAME = 16;
const STACK_END = PROGRAM - FRAME;

let textStart = 0;
let textEnd = 0;
/** The steps that are left for this text. */
let budget = 0;
/** Where the match that `search` found starts. */
export let matchStart = 0;

export function startMatching(start: i32, end: i32, groups: i32): void {
  textStart = start;
  textEnd = end;
  budget = 500 + 16 * (end - start);
  clearGroups(groups);
}

export function clearGroups(groups: i32): void {
  for (let group = 1; group <= groups; group++) store<i32>(REGEX_GROUPS + 8 * group, 0);
}

/** 0 for a group that took no part. */
export function groupStart(group: i32): i32 {
  return load<i32>(REGEX_GROUPS + 8 * group);
}

export function groupEnd(group: i32): i32 {
  return load<i32>(REGEX_GROUPS + 8 * group, 4);
}

/** The end of the match at `at`, NO_MATCH or GAVE_UP. */
export function match(regex: i32, at: i32): i32 {
  return run(load<i32>(regex), at, REGEX_STACK);
}

/** A search gets few steps: where many places must be tried, a `RegExp` is several times as fast. */
export function startSearching(start: i32, end: i32, groups: i32): void {
  startMatching(start, end, groups);
  budget = 100 + ((end - start) >> 3);
}

/** As `match`, for the first one from `at` on. */
export function search(regex: i32, at: i32): i32 {
  for (; at <= textEnd; at += at < textEnd ? widthAt(at) : 1) {
    at = runEnd(load<i32>(regex, 4), at, textEnd, -1);
    const end = run(load<i32>(regex), at, REGEX_STACK);
    matchStart = at;
    if (end !== NO_MATCH) return end;
  }
  return NO_MATCH;
}

/**
 * A frame of the stack is [instruction, position, least position]: it is tried at each position down to the least.
 * One whose instruction is 0 undoes a mark: [0, address, old value].
 */
function run(instruction: i32, at: i32, floor: i32): i32 {
  const end = textEnd;
  let top = floor;
  while (true) {
    if (top > STACK_END) return GAVE_UP;
    const next = load<i32>(instruction, NEXT);
    const first = load<i32>(instruction, OPERANDS);
    store<i32>(load<i32>(instruction, MARKS), at);
    store<i32>(load<i32>(instruction, MARKS + 4), at);
    let holds = true;
    switch (load<i32>(instruction)) {
      case ACCEPT:
        return at;
      case TEXT:
        holds = inline.always(startsWith(at, end, first));
        at += constantLength(first);
        break;
      case MANY: {
        const stop = inline.always(runEnd(first, at, end, load<i32>(instruction, OPERANDS + 8)));
        if (stop === GAVE_UP) return GAVE_UP;
        const least = at + load<i32>(instruction, OPERANDS + 4);
        budget -= (stop - at) >> 3;
        holds = stop >= least;
        const keepsAll = load<i32>(instruction, OPERANDS + 12);
        if (!keepsAll && stop > least) top = push(top, next, stop - 1, least);
        at = stop;
        break;
      }
      case EITHER:
        budget--;
        top = push(top, load<i32>(instruction, OTHERWISE), at, at);
        break;
      case MARK:
        top = push(top, 0, first, load<i32>(first));
        store<i32>(first, at);
        break;
      case AT_START:
        holds = at === textStart;
        break;
      case AT_END:
        holds = at === end;
        break;
      case AFTER: {
        let before = at - 1;
        while (before > textStart && isContinuation(before)) before--;
        const answer = at > textStart ? membership(first, before) : 0;
        if (answer === MAYBE_IN_SET) return GAVE_UP;
        holds = answer === IN_SET;
        break;
      }
      case LOOK: {
        const found = --budget < 0 ? GAVE_UP : run(load<i32>(instruction, OTHERWISE), at, top);
        if (found === GAVE_UP) return GAVE_UP;
        holds = (found === NO_MATCH) === (first !== 0);
        break;
      }
    }
    instruction = next;
    while (!holds) {
      if (--budget < 0) return GAVE_UP;
      if (top === floor) return NO_MATCH;
      const frame = top - FRAME;
      instruction = load<i32>(frame);
      at = load<i32>(frame, 4);
      const least = load<i32>(frame, 8);
      if (instruction && at > least) store<i32>(frame, at - 1, 4);
      else top = frame;
      if (instruction) holds = at === end || !isContinuation(at);
      else store<i32>(at, least);
    }
  }
}

/** The end of the longest run of at most `most` characters of a set, or GAVE_UP. `most` is -1 for any number. */
function runEnd(set: i32, at: i32, end: i32, most: i32): i32 {
  for (; at < end && most !== 0; most--) {
    if (ASC_FEATURE_SIMD) {
      if (most < 0) {
        const rows = v128.load(set);
        const bits = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
        let outside = 0;
        for (; at < end && !outside; at += ctz(outside | 0x10000)) {
          const block = v128.load(at);
          const row = i8x16.swizzle(rows, v128.and(block, i8x16.splat(15)));
          const found = v128.and(row, i8x16.swizzle(bits, i8x16.shr_u(block, 4)));
          outside = i8x16.bitmask(i8x16.eq(found, i8x16.splat(0)));
        }
        if (at >= end) return end;
      }
    }
    const answer = membership(set, at);
    if (answer !== IN_SET) return answer === MAYBE_IN_SET ? GAVE_UP : at;
    at += widthAt(at);
  }
  return at;
}

function push(top: i32, instruction: i32, at: i32, least: i32): i32 {
  store<i32>(top, instruction);
  store<i32>(top, at, 4);
  store<i32>(top, least, 8);
  return top + FRAME;
}

function membership(set: i32, at: i32): i32 {
  return byteAt(set + 16 + byteAt(at));
}

function widthAt(at: i32): i32 {
  return max(1, clz(~byteAt(at) << 24));
}

function isContinuation(at: i32): bool {
  return (byteAt(at) & 0xc0) === 0x80;
}
