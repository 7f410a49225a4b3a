import { order } from "../../../../src/lib/orderings/order.ts";
import { compareNumbers, float, isNumber, readNumber } from "../../../../src/lib/values/numbers.ts";
import { textOf } from "../../../../src/lib/values/text.ts";
import { isObject, type Value } from "../../../../src/lib/values/value.ts";
import { javaText } from "../../expressions/java-text.ts";

/** A number equals text that spells it. */
function same(a: Value, b: Value): boolean {
  if (!isNumber(a) && !isNumber(b)) return a === b || (typeof a === "object" && textOf([a]) === textOf([b]));
  return compareNumbers(a, b) === 0;
}

const identical = (a: Value, b: Value) => isNumber(a) === isNumber(b) && same(a, b);

const ordering = (holds: (sign: number) => boolean) => (a: Value, b: Value) => {
  if (typeof a === "string" && typeof b === "string") return holds(order(a, b));
  return isNumber(a) && isNumber(b) && holds(compareNumbers(a, b) ?? 0);
};

const has = (list: Value, item: Value) => Array.isArray(list) && list.some((other) => same(item, other));

const ofLists = (holds: (a: Value[], b: Value[]) => boolean) => (a: Value, b: Value) =>
  Array.isArray(a) && Array.isArray(b) && holds(a, b);

const lengthOf = (value: Value) => (typeof value === "string" || Array.isArray(value) ? value.length : undefined);

export const COMPARISONS: Record<string, (left: Value, right: Value) => boolean> = {
  "===": identical,
  "!==": (a, b) => !identical(a, b),
  "==": same,
  "!=": (a, b) => !same(a, b),
  "<=": ordering((sign) => sign <= 0),
  ">=": ordering((sign) => sign >= 0),
  "<": ordering((sign) => sign < 0),
  ">": ordering((sign) => sign > 0),
  in: (a, b) => has(b, a),
  nin: (a, b) => !has(b, a),
  contains: (a, b) => (typeof a === "string" && typeof b === "string" ? a.includes(b) : has(a, b)),
  subsetof: ofLists((a, b) => a.every((item) => has(b, item))),
  anyof: ofLists((a, b) => a.some((item) => has(b, item))),
  noneof: ofLists((a, b) => !a.some((item) => has(b, item))),
  size: (a, b) => lengthOf(a) === b,
  empty: (a, b) => lengthOf(a) !== undefined && (lengthOf(a) === 0) === b,
};

const itemsOf = (value: Value) => (Array.isArray(value) ? value : []);
const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);
const mean = (numbers: number[]) => sum(numbers) / numbers.length;

const aggregate = (compute: (numbers: number[]) => number) => (value: Value, args: Value[]) => {
  const numbers = [...itemsOf(value), ...args.flat()].filter(isNumber).map((number) => Number(readNumber(number)));
  const result = numbers.length === 0 ? Number.NaN : compute(numbers);
  return Number.isFinite(result) ? float(result) : null;
};

const length = (value: Value) => (Array.isArray(value) || isObject(value) ? Object.keys(value).length : null);

/** The functions that can end a path. */
export const PATH_FUNCTIONS: Record<string, (value: Value, args: Value[]) => Value> = {
  length,
  size: length,
  min: aggregate((numbers) => numbers.reduce((a, b) => Math.min(a, b))),
  max: aggregate((numbers) => numbers.reduce((a, b) => Math.max(a, b))),
  sum: aggregate(sum),
  avg: aggregate(mean),
  stddev: aggregate((numbers) =>
    Math.sqrt(Math.max(0, mean(numbers.map((number) => number ** 2)) - mean(numbers) ** 2)),
  ),
  keys: (value) => (isObject(value) ? Object.keys(value) : null),
  concat: (value, args) =>
    [...itemsOf(value).filter((item) => typeof item === "string"), ...args.flat()].map(javaText).join(""),
  append: (value, args) => (Array.isArray(value) ? [...value, ...args] : value),
  first: (value) => itemsOf(value).at(0) ?? null,
  last: (value) => itemsOf(value).at(-1) ?? null,
  index: (value, [at]) => itemsOf(value).at(Number(readNumber(at))) ?? null,
};
