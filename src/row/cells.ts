// Turns a cell into a value, for steps or for users.

import { joinHalves } from "../kernel/hashes.ts";
import {
  ARRAY,
  ASCII,
  ESCAPED,
  FALSE,
  FLOAT,
  HALVES,
  HAS_FLOAT,
  HAS_LONG,
  INTEGER,
  KIND_MASK,
  LONG,
  NULL,
  OBJECT,
  TRUE,
  UNESCAPED,
  UTF8,
  VALUE,
} from "../kernel/layout.ts";
import { putDigits } from "../lib/char-codes.ts";
import { numberFromJson } from "../lib/values/numbers.ts";
import { parseJson } from "../lib/values/parse-json.ts";
import { type Int64Mode, type JsonValue, toPlain } from "../lib/values/plain.ts";
import { isContainerJson, plainOfJson, RawJson, valueOfJson } from "../lib/values/raw-json.ts";
import { isObject, type Value } from "../lib/values/value.ts";
import { flatTexts } from "./flat-texts.ts";
import type { Page } from "./page.ts";

export function cellValue(page: Page, record: number, cell: number): Value {
  const { cells } = page;
  const kind = cells[cell + 1];
  const a = cells[cell + 2];
  const b = cells[cell + 3];
  switch (kind & KIND_MASK) {
    case ASCII:
      return page.ascii(record, a, b);
    case UTF8:
    case UNESCAPED:
      return page.bytes.toString("utf8", a, b);
    case ESCAPED:
      return JSON.parse(page.bytes.toString("utf8", a - 1, b + 1));
    case INTEGER:
      return readInteger(page.bytes, a, b);
    case LONG:
    case FLOAT:
      return numberFromJson(page.ascii(record, a, b));
    case TRUE:
      return true;
    case FALSE:
      return false;
    case NULL:
      return null;
    case HALVES:
      return joinHalves(a, b);
    case VALUE: {
      const held = page.values[a];
      return held instanceof RawJson ? valueOfJson(held.text) : held;
    }
    default: {
      const flat = kind === ARRAY || kind === OBJECT ? flatTexts(page, record, a, b) : undefined;
      if (flat) return flat;
      const text = page.bytes.toString("utf8", a, b);
      const needsCare = kind & (HAS_FLOAT | HAS_LONG) || mayHaveEscapedKey(text);
      return needsCare ? parseJson(text, { depth: Infinity }) : JSON.parse(text);
    }
  }
}

export function isContainerCell({ cells, values }: Page, cell: number): boolean {
  const kind = cells[cell + 1] & KIND_MASK;
  if (kind !== VALUE) return kind === OBJECT || kind === ARRAY;
  const held = values[cells[cell + 2]];
  return held instanceof RawJson ? isContainerJson(held.text) : Array.isArray(held) || isObject(held);
}

export function plainCell(page: Page, record: number, cell: number, int64: Int64Mode): JsonValue {
  const { cells } = page;
  const kind = cells[cell + 1];
  const a = cells[cell + 2];
  const b = cells[cell + 3];
  if (kind === ASCII) return page.ascii(record, a, b);
  if (kind === INTEGER) return readInteger(page.bytes, a, b);
  if (kind === (FLOAT | HAS_FLOAT)) return readShortDecimal(page.bytes, a, b) ?? Number(page.ascii(record, a, b));
  if (kind === HALVES && int64 === "string") return halvesText(a, b);
  if (kind === VALUE) {
    const held = page.values[a];
    return held instanceof RawJson ? plainOfJson(held.text, int64) : toPlain(held, int64);
  }
  const flat = kind === ARRAY || kind === OBJECT ? flatTexts(page, record, a, b) : undefined;
  if (flat) return flat;
  const isContainer = (kind & KIND_MASK) > NULL && (kind & KIND_MASK) < HALVES;
  if (isContainer && !(kind & HAS_LONG)) {
    const text = page.bytes.toString("utf8", a, b);
    if (!mayHaveEscapedKey(text)) return JSON.parse(text);
  }
  return toPlain(cellValue(page, record, cell), int64);
}

/** An array or object of the input that holds floats, if `JSON.parse` would change no more than their spelling. */
export function plainFloats({ cells, bytes }: Page, cell: number): unknown {
  const kind = cells[cell + 1];
  const isContainer = (kind & KIND_MASK) === OBJECT || (kind & KIND_MASK) === ARRAY;
  if (!isContainer || (kind & (HAS_FLOAT | HAS_LONG)) !== HAS_FLOAT) return undefined;
  const text = bytes.toString("utf8", cells[cell + 2], cells[cell + 3]);
  return mayHaveEscapedKey(text) ? undefined : JSON.parse(text);
}

/** From Node 24, `JSON.parse` can read an escaped key as one that it met before (nodejs/node#63785). */
function mayHaveEscapedKey(json: string): boolean {
  return json.includes("\\") && /\\.[^"\\]*"\s*:/.test(json);
}

function readInteger(bytes: Buffer, start: number, end: number): number {
  const negative = bytes[start] === 0x2d;
  let value = 0;
  for (let at = negative ? start + 1 : start; at < end; at++) value = value * 10 + (bytes[at] - 0x30);
  return negative ? -value : value;
}

/**
 * A JSON number with no exponent and at most 15 digits. Its digits and its power of ten are both exact as doubles, so
 * their quotient is rounded just as `Number` would round it.
 */
function readShortDecimal(bytes: Buffer, start: number, end: number): number | undefined {
  const negative = bytes[start] === 0x2d;
  const first = negative ? start + 1 : start;
  if (end - first > 15) return undefined;
  let value = 0;
  let scale = 0;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit >= 0 && digit <= 9) {
      value = value * 10 + digit;
      scale *= 10;
    } else if (bytes[at] === 0x2e) scale = 1;
    else return undefined;
  }
  return (negative ? -value : value) / (scale || 1);
}

/** Room for 19 digits. */
const digits = new Array<number>(19).fill(0x30);

/**
 * The decimal digits of a 63-bit integer, in exact double arithmetic: 2^32 is 4294 million and 967,296.
 * That takes a fraction of the time that a `bigint` would, and gives one flat string.
 */
function halvesText(high: number, low: number): string {
  if (high < 0x10000) return `${high * 0x100000000 + (low >>> 0)}`;
  const units = high * 967296 + (low >>> 0);
  const carry = Math.floor(units / 1e6);
  const millions = high * 4294 + carry;
  const top = Math.floor(millions / 1e6);
  putDigits(digits, 0, 7, top | 0);
  putDigits(digits, 7, 6, (millions - top * 1e6) | 0);
  putDigits(digits, 13, 6, (units - carry * 1e6) | 0);
  let start = 0;
  while (digits[start] === 0x30) start++;
  const text = String.fromCharCode.apply(null, digits);
  return start === 0 ? text : text.slice(start);
}
