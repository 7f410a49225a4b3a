import { ORDER_TESTS, order } from "../../../src/lib/orderings/order.ts";
import { readNumber } from "../../../src/lib/values/numbers.ts";
import type { Datum, Frame } from "./frame.ts";
import { CodeError } from "./tokens.ts";
import { type Evaluate, type Expression, INTEGERS, promoted, wrapper } from "./types.ts";

/** Each takes an order: below, at or above zero, or NaN where there is none. */
const TESTS: Readonly<Record<string, (order: number) => boolean>> = {
  "==": (sign) => sign === 0,
  "!=": (sign) => sign !== 0,
  ...ORDER_TESTS,
};

export type Order = (left: Datum, right: Datum, frame: Frame) => number;

export const isComparison = (symbol: string): boolean => Object.hasOwn(TESTS, symbol);

export function comparison(symbol: string, left: Expression, right: Expression): Evaluate {
  const test = TESTS[symbol];
  const isNullTest = (symbol === "<" || symbol === ">=") && right.constant === 0n;
  const compare = isNullTest ? orderForNullTest(left, right) : orderOf(left, right);
  const [first, second] = [left.evaluate, right.evaluate];
  return (frame) => (test(compare(first(frame), second(frame), frame)) ? 1n : 0n);
}

/** NULL equals itself, and is below everything else. */
export function orderOf(left: Expression, right: Expression): Order {
  const [isText, isOtherText] = [left, right].map(({ type }) => type === "static_string");
  if (isText !== isOtherText && left.type !== "column" && right.type !== "column")
    throw new CodeError("text is compared with a number", { start: left.span.start, end: right.span.end });
  const width = promoted(left.type, right.type);
  const unsigned = INTEGERS[width].isSigned ? undefined : wrapper(width);
  return (a, b, frame) => {
    if (a === null || b === null) return a === b ? 0 : a === null ? -1 : 1;
    if (typeof a === "string" && typeof b === "string") {
      frame.scan(a);
      return order(a, b);
    }
    const [x, y] = [frame.number(a), frame.number(b)];
    if (x === null || y === null) return Number.NaN;
    if (typeof x !== "bigint" || typeof y !== "bigint") return x === y ? 0 : Number(x) - Number(y);
    return Number(unsigned ? unsigned(x) - unsigned(y) : x - y);
  };
}

/** Interana holds text as a number that is negative only for NULL, so `name < 0` tests for that. */
function orderForNullTest(left: Expression, zero: Expression): Order {
  const compare = orderOf({ ...left, type: left.type === "static_string" ? "column" : left.type }, zero);
  return (a, b, frame) => {
    if (typeof a !== "string") return compare(a, b, frame);
    frame.scan(a);
    if (a.includes("-") && (readNumber(a) ?? 0) < 0) {
      const advice = "if the column holds numbers, cast it first";
      frame.warn("wrong_type", `a test of text against 0 asks only whether it is NULL; ${advice}`);
    }
    return 1;
  };
}
