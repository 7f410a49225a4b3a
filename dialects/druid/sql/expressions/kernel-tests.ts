// The kernel forms of tests that compare a column with constants. Each asks whether the test is TRUE, or whether it is
// FALSE: for a null, neither holds. A value of another type than the constant's is left to the row form.
import { ORDER_TESTS } from "../../../../src/lib/orderings/order.ts";
import { readNumber } from "../../../../src/lib/values/numbers.ts";
import type { Column } from "../../../../src/row/names.ts";
import type { KernelTest } from "../../../../src/step/kernel/form.ts";
import * as kernel from "../../../../src/step/kernel/tests.ts";
import { type Datum, Double } from "../../expressions/datum.ts";
import { intervalIn } from "../../expressions/time-arguments.ts";
import { equal } from "./compare.ts";
import { compileExpression, type Environment, isMultiValue } from "./compile.ts";
import { toTime } from "./convert.ts";
import { inTimeRange } from "./kernel-times.ts";
import { FALSE, isTime, TRUE, truth } from "./operand.ts";
import type { Comparison, Expression } from "./tree.ts";

type Constant = string | number | boolean;

const MIRRORED: Readonly<Record<string, Comparison | undefined>> = {
  "=": "=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

/** The times that pass, from the bounds in milliseconds. The end is excluded. */
const TIME_RANGES: Readonly<Record<string, (first: number, second: number) => [number, number]>> = {
  "=": (at) => [at, at + 1],
  "<": (at) => [-Infinity, at],
  "<=": (at) => [-Infinity, at + 1],
  ">": (at) => [at + 1, Infinity],
  ">=": (at) => [at, Infinity],
  BETWEEN: (first, last) => [first, last + 1],
};

const uncast = (node: Expression) => (node.kind === "cast" && node.type === "TIMESTAMP" ? node.args[0] : node);

export function kernelTest(node: Expression, wanted: boolean, environment: Environment): KernelTest | undefined {
  const columnOf = (arg: Expression) =>
    arg.kind === "column" && !isMultiValue(arg, environment) && `${arg.path}` !== "__time"
      ? environment.reads(arg.path)
      : undefined;
  const flag = columnOf(node);
  if (flag) return both(kernel.holds(flag, "boolean"), isOneOf(flag, [wanted]));
  if (node.kind !== "operator" && (node.kind !== "call" || node.name !== "TIME_IN_INTERVAL")) return undefined;

  const written = node.kind === "call" ? "TIME_IN_INTERVAL" : node.operator;
  const mirrored = uncast(node.args.at(-1) as Expression).kind === "column" ? MIRRORED[written] : undefined;
  const operator = mirrored ?? written;
  const [subject, ...others] = mirrored ? node.args.toReversed() : node.args;
  const time = uncast(subject);
  if (time.kind === "column" && !isMultiValue(time, environment)) {
    const range = timeRange(operator, subject, others, environment);
    if (range) return inTimeRange(environment.reads(time.path), range, wanted);
  }

  const column = columnOf(subject);
  const constants = column ? others.map((arg) => constantOf(arg, environment)) : [];
  if (!column || !constants.every((constant) => constant !== undefined)) return undefined;

  switch (operator) {
    case "IS NULL":
      return unless(wanted, kernel.holds(column, "value"));
    case "IS NOT DISTINCT FROM":
      return unless(!wanted, isOneOf(column, constants));
    case "=":
    case "IN":
      return wanted ? isOneOf(column, constants) : typed(column, constants, kernel.not(isOneOf(column, constants)));
    case "<":
    case "<=":
    case ">":
    case ">=":
      return typed(column, constants, unless(!wanted, inOrder(column, constants[0], ORDER_TESTS[operator])));
    case "BETWEEN": {
      const within = both(
        inOrder(column, constants[0], ORDER_TESTS[">="]),
        inOrder(column, constants[1], ORDER_TESTS["<="]),
      );
      return typed(column, constants, unless(!wanted, within));
    }
    case "LIKE":
      return constants.length === 1 ? typed(column, constants, unless(!wanted, like(column, constants[0]))) : undefined;
    default:
      return undefined;
  }
}

const unless = (isNegated: boolean, test: KernelTest | undefined) => (isNegated ? kernel.not(test) : test);

const both = (first: KernelTest | undefined, second: KernelTest | undefined) =>
  kernel.firstDecisive([first, second], false);

/** The kernel reads only the numbers that a double holds exactly. */
function constantOf(node: Expression, environment: Environment): Constant | undefined {
  const operand = compileExpression(node, environment);
  const datum = isTime(operand) ? undefined : operand.constant;
  if (datum === TRUE || datum === FALSE) return datum === TRUE;
  const value = datum instanceof Double ? datum.value + 0 : datum;
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  return Math.abs(Number(readNumber(value) ?? 0)) <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

/** Nothing unless the test compares times, with constant bounds. */
function timeRange(operator: string, subject: Expression, bounds: Expression[], environment: Environment) {
  const operands = [subject, ...bounds].map((node) => compileExpression(node, environment));
  if (operator === "TIME_IN_INTERVAL") return intervalIn(`${operands[1].constant}`);
  const millis = operands.slice(1).map((operand) => toTime(operand).constant);
  if (!operands.some(isTime) || !millis.every((bound) => typeof bound === "number")) return undefined;
  return TIME_RANGES[operator]?.(millis[0], millis[1]);
}

/** Asks `test` only of a value that can be compared with all the constants. */
function typed(column: Column, constants: readonly Constant[], test: KernelTest | undefined): KernelTest | undefined {
  const type = typeof constants[0] as "string" | "number" | "boolean";
  return constants.every((constant) => typeof constant === type) ? both(kernel.holds(column, type), test) : undefined;
}

function isOneOf(column: Column, constants: readonly Constant[]): KernelTest {
  const datumOf = (constant: Constant): Datum => (typeof constant === "boolean" ? truth(constant) : constant);
  const numbers = constants.map((constant) =>
    typeof constant === "boolean" ? Number(constant) : readNumber(constant),
  );
  return kernel.equals(column, {
    texts: new Set(constants.filter((constant) => typeof constant === "string")),
    numbersForText: new Set(constants.filter((constant) => typeof constant === "number")),
    numbersForNumber: new Set(numbers.filter((number) => number !== undefined)),
    booleans: new Set(constants.filter((constant) => typeof constant === "boolean").map(String)),
    matches: (value) => constants.some((constant) => equal(truth(value), datumOf(constant))),
  });
}

function inOrder(column: Column, bound: Constant, holds: (order: number) => boolean): KernelTest | undefined {
  if (typeof bound === "boolean") return undefined;
  return kernel.compare(column, `${bound}`, typeof bound === "number" ? bound : undefined, holds);
}

function like(column: Column, pattern: Constant): KernelTest | undefined {
  const [, before, text, after] = /^(%?)([^%_]+)(%?)$/.exec(`${pattern}`) ?? [];
  if (typeof pattern !== "string" || !text) return undefined;
  if (!before && !after) return isOneOf(column, [text]);
  return kernel.holdsText(column, text, before && after ? "anywhere" : after ? "start" : "end");
}
