// Writes the instructions and operands that `kernel/instructions.ts` describes. Each method returns an address.

import { DONE, EVERY_KEY, INDEX_KEY, MEMBER_KEY } from "../../kernel/instructions.ts";
import {
  ASCII,
  FALSE,
  FLOAT,
  HAS_FLOAT,
  HAS_SPECIAL_TEXT,
  INTEGER,
  NULL,
  PROGRAM,
  PROGRAM_BYTES,
  SIGHTING_COUNT,
  TRUE,
  UNESCAPED,
  UTF8,
} from "../../kernel/layout.ts";
import { jsonText } from "../../lib/values/json-text.ts";
import { EVERY_ITEM, hasWildcard } from "../../lib/values/path.ts";
import { Float, TOKEN, type Value } from "../../lib/values/value.ts";
import type { Filtered, StepRef } from "../../row/fate.ts";
import type { NameFilter } from "../../row/name-filter.ts";
import type { Column, Names } from "../../row/names.ts";
import type { Origin } from "../../row/origin.ts";

/** A JavaScript function for the kernel to call, as `HostFunction`, with the table of names that is in use. */
export type Host = (a: number, b: number, c: number, names: Names) => number;

/** What a form throws when its step's parameters are beyond the kernel. */
export const UNSUPPORTED = Symbol("the step has no kernel form");

/** Every event gets its own copy of a constant, so a long one is better shared as a JavaScript value. */
export const LONGEST_CONSTANT = 1024;
/** The kernel recurses for each key. */
const LONGEST_PATH = 64;
/** No array has so many items. */
const FAR_INDEX = 2 ** 30;
/** Stands for the next step's address until that is known. */
const NEXT_STEP = -1;

export class Assembler {
  readonly words: number[] = [];
  readonly hosts: Host[] = [];
  /** An outcome is a place in this list. */
  readonly fates: Filtered[] = [];
  /** Where names' ids go, and where texts go that differ from source to source. */
  readonly columns: { at: number; column: Column }[] = [];
  readonly sourceTexts: { at: number; textOf(origin: Origin): string | undefined }[] = [];
  /** A row with a name that passes any of these is declined by a step that misses a column. */
  readonly suspects: NameFilter[] = [];
  /** The program is for batches whose records come from several messages. */
  mixesContexts = false;
  dropsColumns = false;
  /** A step flattens every object of the input, none having been dropped before it. */
  opensObjects = false;
  private readonly done = this.instruction(DONE, 0);
  /** The address of the first instruction. */
  entry = this.done;
  /** The words that lead out of the steps so far, and out of the one that is being added. */
  private exits: number[] | undefined;
  private newExits: number[] = [];

  /** Adds a step after those so far. Returns false, and leaves them as they are, if the kernel cannot run it. */
  append(form: (code: Assembler, next: number) => number): boolean {
    const { length } = this.words;
    this.newExits = [];
    try {
      const start = form(this, NEXT_STEP);
      if (start === NEXT_STEP) return true;
      if (!this.exits) this.entry = start;
      for (const exit of this.exits ?? []) this.words[exit] = start;
      for (const exit of this.newExits) this.words[exit] = this.done;
      this.exits = this.newExits;
      return true;
    } catch (error) {
      if (error !== UNSUPPORTED) throw error;
      this.words.length = length;
      for (const list of [this.columns, this.sourceTexts])
        list.length = list.findLastIndex(({ at }) => at < PROGRAM + 4 * length) + 1;
      return false;
    }
  }

  instruction(operation: number, next: number, ...operands: number[]): number {
    return this.fork(operation, next, 0, ...operands);
  }

  /** An instruction with two ways on. */
  fork(operation: number, next: number, otherwise: number, ...operands: number[]): number {
    if (next === NEXT_STEP) this.newExits.push(this.words.length + 1);
    if (otherwise === NEXT_STEP) this.newExits.push(this.words.length + 2);
    return this.data([operation, next, otherwise, ...operands]);
  }

  /** Changes a word that has been written, to close a loop. */
  patch(address: number, index: number, word: number): void {
    this.words[((address - PROGRAM) >> 2) + index] = word;
  }

  data(words: ArrayLike<number>): number {
    const at = 4 * this.words.length;
    if (at + 4 * words.length > PROGRAM_BYTES) throw UNSUPPORTED;
    for (let index = 0; index < words.length; index++) this.words.push(words[index]);
    return PROGRAM + at;
  }

  bytes(bytes: Uint8Array): number {
    return this.data(wordsOf(bytes));
  }

  list(words: readonly number[]): number {
    return this.data([words.length].concat(words));
  }

  /** A top-level column, for an instruction that works on the row's own cells. */
  column(column: Column): number {
    if (column.isPath) throw UNSUPPORTED;
    return this.value(column);
  }

  /** The same, or the token. */
  anyColumn(column: Column): number {
    if (column.isPath) throw UNSUPPORTED;
    return this.operand(column);
  }

  /** A name or a path, for an instruction that only reads or writes its value. */
  value(column: Column): number {
    if (hasWildcard(column.keys)) throw UNSUPPORTED;
    return this.everyValue(column);
  }

  /** As `value`, with wildcards. The token has rules of its own, which only the row form knows. */
  everyValue(column: Column): number {
    if (column.root.name === TOKEN) throw UNSUPPORTED;
    return this.operand(column);
  }

  label(key: string): number {
    return this.span(kindOf(key) === ASCII ? 0 : HAS_SPECIAL_TEXT, Buffer.from(`${JSON.stringify(key)}:`));
  }

  number(value: number): number {
    if (this.words.length % 2 === 1) this.data([0]);
    return this.bytes(numberBytes(value));
  }

  constant(value: Value): number {
    const kind = kindOf(value);
    const bytes = Buffer.from(typeof value === "string" ? value : jsonText(value));
    if (kind === undefined || bytes.length > LONGEST_CONSTANT) throw UNSUPPORTED;
    return this.span(kind, bytes);
  }

  /** A constant that is filled in for each source. */
  sourceText(textOf: (origin: Origin) => string | undefined): number {
    const at = this.span(-1, new Uint8Array(LONGEST_CONSTANT));
    this.sourceTexts.push({ at, textOf });
    return at;
  }

  /** No value may be 0. Text with a lone surrogate is left out, since the kernel holds none. */
  table(entries: Iterable<readonly [key: string | number, value: number]>): number {
    const usable = [...new Map(entries)].filter(([key]) => typeof key === "number" || key.isWellFormed());
    const mask = 2 ** Math.ceil(Math.log2(2 * usable.length + 1)) - 1;
    const slots = new Int32Array(2 * (mask + 1));
    let longest = 0;
    for (const [key, value] of usable) {
      const bytes = typeof key === "number" ? numberBytes(key) : Buffer.from(key);
      let slot = quickHash(bytes) & mask;
      while (slots[2 * slot] !== 0) slot = (slot + 1) & mask;
      slots.set([this.span(0, bytes), value], 2 * slot);
      longest = Math.max(longest, bytes.length);
    }
    const at = this.data([mask, longest]);
    this.data(slots);
    return at;
  }

  host(host: Host): number {
    return this.hosts.push(host) - 1;
  }

  /** The outcome of an event that the step filters out. */
  filteredBy(by: StepRef): number {
    return 2 * this.fates.push({ kind: "filtered", by });
  }

  private operand({ root, keys, isPath, watch }: Column): number {
    if (watch >= SIGHTING_COUNT || keys.length > LONGEST_PATH) throw UNSUPPORTED;
    const words = keys.slice(1).flatMap((key) => {
      if (typeof key === "number") return [INDEX_KEY, Math.max(-FAR_INDEX, Math.min(key, FAR_INDEX))];
      return key === EVERY_ITEM ? [EVERY_KEY, 0] : [MEMBER_KEY, this.label(key)];
    });
    const at = this.data([0, 0, watch, isPath ? this.data([0, 0, 0, 0, keys.length - 1, ...words]) : 0]);
    this.columns.push({ at, column: root });
    return at;
  }

  private span(kind: number, bytes: Uint8Array): number {
    const at = this.data([kind, bytes.length]);
    this.bytes(bytes);
    return at;
  }
}

/** The kind of cell that gives the value back from its text, if there is one. */
export function kindOf(value: Value): number | undefined {
  if (typeof value === "string") {
    if (!value.isWellFormed()) return undefined;
    if (JSON.stringify(value).length > value.length + 2) return UNESCAPED;
    return Buffer.byteLength(value) > value.length ? UTF8 : ASCII;
  }
  if (typeof value === "number") return Number.isInteger(value) ? INTEGER : FLOAT | HAS_FLOAT;
  if (value instanceof Float) return Number.isFinite(value.value) ? FLOAT | HAS_FLOAT : undefined;
  return value === null ? NULL : value === true ? TRUE : value === false ? FALSE : undefined;
}

/** Padded with zeros. */
function wordsOf(bytes: Uint8Array): Int32Array {
  const words = new Int32Array((bytes.length + 3) >> 2);
  new Uint8Array(words.buffer).set(bytes);
  return words;
}

/** As the kernel's. */
function quickHash(bytes: Uint8Array): number {
  return wordsOf(bytes).reduce((hash, word) => {
    const mixed = Math.imul(hash ^ word, 0x9e3779b1);
    return mixed ^ (mixed >>> 15);
  }, bytes.length);
}

function numberBytes(value: number): Uint8Array {
  return new Uint8Array(Float64Array.of(value).buffer);
}
