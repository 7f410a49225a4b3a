import { float, integer, readNumber } from "../../../src/lib/values/numbers.ts";
import type { Row } from "../../../src/row/row.ts";
import { type CallSite, isBlank, type Operator, type Result } from "./evaluation.ts";

export function numberOf(value: Result, site: CallSite): number | bigint {
  if (isBlank(value)) return 0;
  const number = readNumber(value);
  return number === undefined || !Number.isFinite(Number(number)) ? site.needs("a number", value) : number;
}

export function integerOf(value: Result, row: Row, site: CallSite): bigint {
  const number = numberOf(value, site);
  if (typeof number === "bigint") return number;
  if (!Number.isInteger(number)) {
    site.warn(row, "fraction_dropped", () => `works on integers, so ${number} counts as ${Math.trunc(number)}`);
  }
  return BigInt(Math.trunc(number));
}

function long(value: bigint, site: CallSite): number | bigint {
  return BigInt.asIntN(64, value) === value ? integer(value) : site.fail(() => `gives ${value}, which is past 64 bits`);
}

function arithmetic(combine: (left: bigint, right: bigint, site: CallSite) => bigint): Operator {
  return ([first, ...rest], site) =>
    (row, within) => {
      let result = integerOf(first(row, within), row, site);
      for (const source of rest) result = combine(result, integerOf(source(row, within), row, site), site);
      return long(result, site);
    };
}

export const numberOperators = {
  add: arithmetic((left, right) => left + right),
  subtract: arithmetic((left, right) => left - right),
  multiply: arithmetic((left, right) => left * right),
  divide: arithmetic((left, right, site) =>
    right === 0n ? site.fail(() => `cannot divide ${left} by zero`) : left / right,
  ),

  round:
    ([source], site) =>
    (row, within) => {
      const number = numberOf(source(row, within), site);
      return long(typeof number === "bigint" ? number : BigInt(Math.round(number)), site);
    },

  addf: (sources, site) => (row, within) => {
    const sum = sources.reduce((total, source) => total + Number(numberOf(source(row, within), site)), 0);
    return Number.isFinite(sum) ? float(sum) : site.fail(() => "gives a sum too large for a float");
  },
} satisfies Record<string, Operator>;
