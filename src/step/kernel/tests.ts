// The kernel forms of conditions.

import * as op from "../../kernel/instructions.ts";
import type { Column } from "../../row/names.ts";
import { UNSUPPORTED } from "./assembler.ts";
import type { KernelTest } from "./form.ts";

export function not(test: KernelTest | undefined): KernelTest | undefined {
  return test && ((code, ifTrue, ifFalse) => test(code, ifFalse, ifTrue));
}

/** Asks each in turn, until one gives the `decisive` answer. */
export function firstDecisive(tests: readonly (KernelTest | undefined)[], decisive: boolean): KernelTest | undefined {
  if (!tests.every((test) => test !== undefined)) return undefined;
  return (code, ifTrue, ifFalse) =>
    tests.reduceRight(
      (rest, test) => (decisive ? test(code, ifTrue, rest) : test(code, rest, ifFalse)),
      decisive ? ifFalse : ifTrue,
    );
}

const TYPES = {
  value: op.ANY_VALUE,
  string: op.ANY_TEXT,
  number: op.ANY_NUMBER,
  integer: op.ANY_INTEGER,
  boolean: op.ANY_BOOLEAN,
};

/** False for null, and for text that is not the number wanted. A value of any other type than `type` declines. */
export function holds(input: Column, type: keyof typeof TYPES): KernelTest {
  return (code, ifTrue, ifFalse) => code.fork(op.HAS, ifTrue, ifFalse, code.value(input), TYPES[type]);
}

const PLACES = { start: op.STARTS, end: op.ENDS, anywhere: op.CONTAINS };

export function holdsText(input: Column, text: string, place: keyof typeof PLACES): KernelTest {
  return (code, ifTrue, ifFalse) => code.fork(PLACES[place], ifTrue, ifFalse, code.value(input), code.constant(text));
}

/** What a value may equal. */
export interface Candidates {
  readonly texts: ReadonlySet<string>;
  /** The numbers that text can equal, and those that a number can. Only doubles count: the kernel reads no others. */
  readonly numbersForText: ReadonlySet<unknown>;
  readonly numbersForNumber: ReadonlySet<unknown>;
  /** Text that equals these in any letter case. */
  readonly booleans: ReadonlySet<string>;
  matches(value: boolean): boolean;
}

export function equals(
  input: Column,
  { texts, numbersForText, numbersForNumber, booleans, matches }: Candidates,
): KernelTest {
  return (code, ifTrue, ifFalse) => {
    const tableOf = (keys: Iterable<string | number>): number => code.table(Array.from(keys, (key) => [key, 1]));
    const doublesOf = (keys: ReadonlySet<unknown>): number =>
      keys.size > 0 ? tableOf([...keys].filter((key) => typeof key === "number")) : 0;
    const bits =
      (matches(true) ? op.EQUALS_TRUE : 0) |
      (matches(false) ? op.EQUALS_FALSE : 0) |
      (booleans.size > 0 ? op.EQUALS_OTHER_TEXT : 0);
    const tables = [tableOf(texts), doublesOf(numbersForText), doublesOf(numbersForNumber)];
    return code.fork(op.EQUALS, ifTrue, ifFalse, code.value(input), ...tables, bits);
  };
}

/** `number` is the bound as a number, if it reads as one. */
export function compare(
  input: Column,
  text: string,
  number: number | bigint | undefined,
  holds: (order: number) => boolean,
): KernelTest {
  return (code, ifTrue, ifFalse) => {
    if (number !== undefined && !Number.isFinite(Number(number))) throw UNSUPPORTED;
    // The kernel orders only numbers below 2^53 against a larger bound, so rounding that changes no answer.
    const bound = number === undefined ? 0 : code.number(Number(number));
    const bits = Number(holds(-1)) | (Number(holds(0)) << 1) | (Number(holds(1)) << 2);
    return code.fork(op.COMPARE, ifTrue, ifFalse, code.value(input), code.constant(text), bound, bits);
  };
}
