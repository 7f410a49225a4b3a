// A value's weight is about the bytes of memory that it takes to hold it and write it out.
// It follows from the value alone, so whether a record is too heavy never depends on its neighbours.
import { DEFAULT_LIMITS, type Limits } from "../limits.ts";
import { Float, type Value } from "./value.ts";

/** Each byte of text is held once, and twice more while it is written. */
export const BYTE_WEIGHT = 3;
export const ITEM_WEIGHT = 16;
export const CONTAINER_WEIGHT = 64;
const MEMBER_WEIGHT = 24;

/** Longer text is measured as JSON. For shorter text that would cost more than the step that made it. */
const LONGEST_UNMEASURED = 4096;
/** V8 hashes a longer key by its length alone, so each one is compared with all the others of that length. */
const LONGEST_HASHED = 16_383;
const UNHASHED_WEIGHT = 12;
/** As many as a CSV row may have fields. */
export const MOST_NAMES = 500_000;
const MOST_BYTES = 256 * 1024 * 1024;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON must escape them
const ESCAPED = /["\\\u0000-\u001f]/;

/** The most JSON that steps may make of one record. A low `recordBytes` limits the input only. */
function mostEventBytes({ recordBytes }: Readonly<Limits>): number {
  return Math.min(4 * Math.max(recordBytes, DEFAULT_LIMITS.recordBytes), MOST_BYTES);
}

export function mostWeight(limits: Readonly<Limits>): number {
  return BYTE_WEIGHT * mostEventBytes(limits);
}

/** How many columns or keys one step may make. Each takes microseconds, whatever it weighs. */
export function mostNames(limits: Readonly<Limits>): number {
  return Math.floor((MOST_NAMES * mostEventBytes(limits)) / mostEventBytes(DEFAULT_LIMITS));
}

export function tooManyMessage(what: string, most: number): string {
  return `${what} more than ${most} names. Raise limits.recordBytes to allow more.`;
}

/** Rejects the record whose step was about to make something too heavy. */
export class TooLargeError extends Error {
  override name = "TooLargeError";
  readonly code = "record_too_large";

  constructor(what: string, limits: Readonly<Limits>) {
    super(tooLargeMessage(what, limits));
  }
}

export function tooLargeMessage(what: string, limits: Readonly<Limits>): string {
  const most = `${Math.round(mostWeight(limits) / 2 ** 20)} MiB`;
  return `${what} would take more than ${most} of memory. Raise limits.recordBytes to allow more.`;
}

/** Call it before making text whose length the data decides. */
export function checkTextLength(length: number, limits: Readonly<Limits>): void {
  if (length > mostEventBytes(limits)) throw new TooLargeError("the text", limits);
}

/** `text.split(separator)`, which stops before it has made more pieces than an event can hold. */
export function splitWithin(text: string, separator: string, limits: Readonly<Limits>): string[] {
  const most = Math.floor(mostWeight(limits) / ITEM_WEIGHT);
  // A limit keeps V8 from its quickest way to split.
  if (text.length < most) return text.split(separator);
  const pieces = text.split(separator, most);
  if (pieces.length === most) throw new TooLargeError("the array", limits);
  return pieces;
}

/** A part that is shared counts each time, as it does in the output. Counting stops once `most` is passed. */
export function weightOf(value: Value, most: number): number {
  if (typeof value === "string") {
    // The template tells V8 that this is a string, which makes `length` quick for all its kinds of string.
    const length = `${value}`.length;
    return ITEM_WEIGHT + (length <= LONGEST_UNMEASURED ? BYTE_WEIGHT * length : longTextWeight(value, most));
  }
  if (typeof value === "number") return (value | 0) === value ? ITEM_WEIGHT : 2 * ITEM_WEIGHT;
  return rarerWeight(value, most);
}

/** Split from `weightOf` to keep that small enough for V8 to inline, in the loops here too. */
function rarerWeight(value: Exclude<Value, string | number>, most: number): number {
  if (typeof value === "bigint") return CONTAINER_WEIGHT;
  if (typeof value !== "object" || value === null) return ITEM_WEIGHT;
  if (value instanceof Float) return ITEM_WEIGHT + BYTE_WEIGHT * value.text.length;
  let weight = CONTAINER_WEIGHT;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && weight <= most; index++)
      weight += weightOf(value[index], most - weight);
    return weight;
  }
  for (const key in value) {
    weight += MEMBER_WEIGHT + nameWeight(key.length) + weightOf(value[key], most - weight);
    if (weight > most) break;
  }
  return weight;
}

export function nameWeight(length: number): number {
  return length * (length > LONGEST_HASHED ? UNHASHED_WEIGHT : BYTE_WEIGHT);
}

function longTextWeight(text: string, most: number): number {
  const least = BYTE_WEIGHT * text.length;
  // Reading joined or repeated text makes V8 flatten it, so text that is plainly too long is not read.
  if (least > most) return least;
  return BYTE_WEIGHT * jsonBytes(text);
}

/** Shorter text costs little to flatten. */
const LONGEST_UNREMEMBERED = 1 << 20;
const MOST_REMEMBERED = 4;
/** The latest results of `concatenate`. They are held weakly, since they are large. */
let concatenated: WeakRef<{ text: string; bytes: number }[]> | undefined;

/**
 * `left + right`, unless no event could hold that. V8 joins texts without copying them, but measuring the result would
 * copy it, and leave that much garbage at each step. So a long result's size is worked out from its parts.
 */
export function concatenate(left: string, right: string, limits: Readonly<Limits>): string {
  const length = left.length + right.length;
  if (length <= LONGEST_UNREMEMBERED || left === "" || right === "") return left + right;
  checkTextLength(length, limits);
  const result = { text: left + right, bytes: jsonBytes(left) + jsonBytes(right) };
  const latest = concatenated?.deref() ?? [];
  if (latest.length === 0) concatenated = new WeakRef(latest);
  if (latest.unshift(result) > MOST_REMEMBERED) latest.pop();
  return result.text;
}

function jsonBytes(text: string): number {
  const latest = text.length > LONGEST_UNREMEMBERED ? concatenated?.deref() : undefined;
  return latest?.find((known) => known.text === text)?.bytes ?? Buffer.byteLength(text) + escapeBytes(text);
}

function escapeBytes(text: string): number {
  let bytes = 0;
  for (let at = text.search(ESCAPED); at >= 0 && at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22 || code === 0x5c || code === 0x0a || code === 0x0d || code === 0x09) bytes++;
    else if (code < 0x20) bytes += 5;
  }
  return bytes;
}
