import { createHash } from "node:crypto";
import { compareNumbers, isNumber } from "../../../src/lib/values/numbers.ts";
import { getKey, isObject } from "../../../src/lib/values/value.ts";
import { asText, type CallSite, isAbsent, isBlank, type Operator, type Result } from "./evaluation.ts";
import { numberOf } from "./numbers.ts";

/** A boolean, or `true` or `false` as text in any case. */
export function readBoolean(value: Result): boolean | undefined {
  if (typeof value === "boolean") return value;
  const word = typeof value === "string" ? value.toLowerCase() : undefined;
  return word === "true" || word === "false" ? word === "true" : undefined;
}

function holds(value: Result, site: CallSite): boolean {
  return isBlank(value) ? false : (readBoolean(value) ?? site.needs("true or false", value));
}

function same(left: Result, right: Result): boolean {
  if (isNumber(left) && isNumber(right)) return compareNumbers(left, right) === 0;
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, at) => same(item, right[at]));
  }
  if (!isObject(left) || !isObject(right)) return left === right;
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => same(left[key], getKey(right, key)));
}

export const logicOperators = {
  condition: (sources, site) => (row, within) => {
    for (let at = 0; at < sources.length; at += 2) {
      if (holds(sources[at](row, within), site)) return sources[at + 1](row, within);
    }
    return undefined;
  },

  ifelse:
    ([test, then, otherwise], site) =>
    (row, within) =>
      (holds(test(row, within), site) ? then : otherwise)(row, within),

  not:
    ([source], site) =>
    (row, within) =>
      !holds(source(row, within), site),

  and: (sources, site) => (row, within) => sources.every((source) => holds(source(row, within), site)),

  or: (sources, site) => (row, within) => sources.some((source) => holds(source(row, within), site)),

  equals:
    ([left, right]) =>
    (row, within) =>
      same(left(row, within) ?? null, right(row, within) ?? null),

  contains:
    ([source], site) =>
    (row, within) => {
      const value = source(row, within);
      if (isAbsent(value)) return false;
      if (isObject(value)) return site.needs("text or a list", value);
      return (Array.isArray(value) ? value : asText(value)).includes(site.texts[0]);
    },

  sample_md5:
    ([percent, key], site) =>
    (row, within) => {
      const share = Number(numberOf(percent(row, within), site)) / 100;
      const value = key(row, within);
      return !isAbsent(value) && createHash("md5").update(asText(value)).digest().readUInt32BE(0) < share * 2 ** 32;
    },
} satisfies Record<string, Operator>;
