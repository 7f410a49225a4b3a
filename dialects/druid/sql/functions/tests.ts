// Comparisons and three-valued logic.
import { ORDER_TESTS } from "../../../../src/lib/orderings/order.ts";
import { readNumber } from "../../../../src/lib/values/numbers.ts";
import type { Evaluate, Scope } from "../../expressions/builtin.ts";
import type { Datum } from "../../expressions/datum.ts";
import { compare, equal } from "../expressions/compare.ts";
import { truthOf } from "../expressions/convert.ts";
import { arrayIn, FALSE, isTime, type Operand, TRUE, truth } from "../expressions/operand.ts";
import { timingSearch } from "../expressions/work.ts";
import {
  CONVERSIONS,
  type Context,
  callNative,
  define,
  type SqlFunction,
  type SqlFunctions,
  strict,
} from "./signature.ts";

/** Beside a time, text and numbers are read as times. */
export const alike = (args: Operand[]): Operand[] => (args.some(isTime) ? args.map(CONVERSIONS.time) : args);

/** The answer where two values could not be compared. An array beside one value is most likely a mistake. */
function unknown(a: Datum, b: Datum, scope: Scope, { warn }: Context): null {
  if (a !== null && b !== null && !arrayIn(a) !== !arrayIn(b)) {
    const advice = "use ARRAY_CONTAINS, or declare the column a multi-value string";
    warn(scope, "wrong_type", `an array is compared with a single value, which gives null; ${advice}`);
  }
  return null;
}

const comparison = (holds: (a: Datum, b: Datum) => boolean | null) =>
  define(["any", "any"], "BOOLEAN", (args, context) => {
    const [{ evaluate: left }, { evaluate: right }] = alike(args);
    return (scope) => {
      const a = left(scope);
      const b = right(scope);
      return truth(holds(a, b) ?? unknown(a, b, scope, context));
    };
  });

const inOrder = (holds: (order: number) => boolean) => (a: Datum, b: Datum) => {
  const order = compare(a, b);
  return order === null ? null : holds(order);
};

const atLeast = inOrder(ORDER_TESTS[">="]);

/** One operand that is `decisive` settles the result, even beside a null. */
const logic = (decisive: boolean) =>
  define(["any*"], "BOOLEAN", (args) => (scope) => {
    let answer: boolean | null = !decisive;
    for (const { evaluate } of args) {
      const holds = truthOf(evaluate(scope));
      if (holds === decisive) return truth(holds);
      if (holds === null) answer = null;
    }
    return truth(answer);
  });

const ofOne = (holds: (datum: Datum) => boolean | null): SqlFunction =>
  define(
    ["any"],
    "BOOLEAN",
    ([{ evaluate }]) =>
      (scope) =>
        truth(holds(evaluate(scope))),
  );

function membership(args: Operand[], context: Context): Evaluate {
  const [subject, ...items] = alike(args);
  const listType = ["string", "number"].find((type) => items.every(({ constant }) => typeof constant === type));
  const listed = new Set<unknown>(items.map(({ constant }) => constant));
  return (scope) => {
    const value = subject.evaluate(scope);
    if (value === null) return null;
    const key = listType === "number" && typeof value === "string" ? readNumber(value) : value;
    if (listType && typeof key === listType) return truth(listed.has(key));
    let answer: Datum = FALSE;
    for (const { evaluate } of items) {
      const item = evaluate(scope);
      const isEqual = equal(value, item);
      if (isEqual) return TRUE;
      if (isEqual === null && answer) answer = unknown(value, item, scope, context);
    }
    return answer;
  };
}

function like(args: Operand[]): Evaluate {
  const matches = timingSearch(args[0].evaluate, args[1].evaluate, callNative("like", args));
  return (scope) => truth(matches(scope) === 1);
}

export const TEST_OPERATORS: SqlFunctions = {
  "=": comparison(equal),
  ...Object.fromEntries(Object.entries(ORDER_TESTS).map(([symbol, holds]) => [symbol, comparison(inOrder(holds))])),
  "IS NOT DISTINCT FROM": comparison((a, b) => equal(a, b) ?? (a === null && b === null)),
  IN: define(["any", "any*"], "BOOLEAN", membership),
  BETWEEN: define(["any", "any", "any"], "BOOLEAN", (args, context) => {
    const [subject, least, most] = alike(args);
    return (scope) => {
      const value = subject.evaluate(scope);
      const low = least.evaluate(scope);
      const isAbove = atLeast(value, low) ?? unknown(value, low, scope, context);
      const isBelow = isAbove === false ? false : atLeast(most.evaluate(scope), value);
      return isBelow === false ? FALSE : truth(isAbove && isBelow);
    };
  }),
  LIKE: strict(define(["text", "text", "text?"], "BOOLEAN", like)),
  AND: logic(false),
  OR: logic(true),
  NOT: ofOne((datum) => {
    const holds = truthOf(datum);
    return holds === null ? null : !holds;
  }),
  "IS NULL": ofOne((datum) => datum === null),
  "IS TRUE": ofOne((datum) => truthOf(datum) === true),
  "IS FALSE": ofOne((datum) => truthOf(datum) === false),
};
