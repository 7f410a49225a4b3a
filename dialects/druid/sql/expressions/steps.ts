// What the step `set` and the condition `sql` do with their expression.
import type { Value } from "../../../../src/lib/values/value.ts";
import type { Column } from "../../../../src/row/names.ts";
import type { Row } from "../../../../src/row/row.ts";
import { ParamError, type StepBuilder } from "../../../../src/step/builder.ts";
import * as columns from "../../../../src/step/kernel/columns.ts";
import { branching, kernelTestOf, withKernel, withKernelTest } from "../../../../src/step/kernel/form.ts";
import * as tests from "../../../../src/step/kernel/tests.ts";
import type { Lookups } from "../../expressions/builtin.ts";
import { toValue } from "../../expressions/coerce.ts";
import { Double } from "../../expressions/datum.ts";
import { framed, SqlError } from "../errors.ts";
import { compileExpression, type Environment, isMultiValue } from "./compile.ts";
import { toStored, truthOf } from "./convert.ts";
import { kernelTest } from "./kernel-tests.ts";
import { withKnownTimes } from "./known-times.ts";
import { lowered } from "./lower.ts";
import { isTime } from "./operand.ts";
import { parseExpressionText } from "./parser.ts";
import type { Expression } from "./tree.ts";

interface Params {
  expression: string;
  multi_value?: readonly string[];
  lookups?: Lookups;
}

function building<Built>(
  params: Params,
  step: StepBuilder,
  build: (node: Expression, at: Environment) => Built,
  advice?: string,
): Built {
  const read = new Map<string, Column>();
  const environment: Environment = {
    multiValue: params.multi_value,
    lookups: params.lookups,
    reads(name) {
      const key = JSON.stringify([name].flat());
      if (!read.has(key)) read.set(key, step.reads(name, advice));
      return read.get(key) as Column;
    },
    warn: (scope, code, message) => step.handle.warn(scope as Row, code, message),
  };
  try {
    return build(withKnownTimes(parseExpressionText(params.expression), step.allSteps), environment);
  } catch (error) {
    throw error instanceof SqlError
      ? new ParamError(["expression"], framed(error, params.expression), "bad_expression")
      : error;
  }
}

export function buildSet(params: Params, output: Column, step: StepBuilder): (row: Row) => void {
  return building(params, step, (node, environment) => {
    if (node.kind === "column" && !isMultiValue(node, environment)) {
      step.copies(node.path, output.keys);
      return copying(environment.reads(node.path), output);
    }
    const operand = compileExpression(node, environment);
    if (isTime(operand)) step.writesTime(output.keys);
    const { evaluate, constant } = toStored(operand);
    const asNull = (row: Row, number: number): Value => {
      const message = `${output.quoted} came to ${number}, which JSON cannot hold; it is written as null`;
      step.handle.warn(row, "not_finite", message);
      return null;
    };
    const operation = (row: Row): void => {
      const result = evaluate(row);
      row.set(output, typeof result === "object" ? toValue(result, (number) => asNull(row, number)) : result);
    };
    if (constant === undefined || (constant instanceof Double && !Number.isFinite(constant.value))) return operation;
    return withKernel(columns.set(output, toValue(constant)), operation);
  });
}

/** The value's bytes are copied, so not even an escape is respelled. */
function copying(input: Column, output: Column): (row: Row) => void {
  const inKernel = branching(columns.has(input), columns.copy(input, output), columns.set(output, null));
  return withKernel(inKernel, (row: Row) => (row.has(input) ? row.copy(input, output) : row.set(output, null)));
}

export function buildCondition(params: Params, step: StepBuilder): (row: Row) => boolean {
  const advice = "If it is text, put it in single quotes.";
  return building(params, step, (node, environment) => comesTo(true, node, environment), advice);
}

/** Whether an expression is TRUE, or is FALSE. Asked so, three-valued logic needs only two-valued tests. */
function comesTo(wanted: boolean, written: Expression, environment: Environment): (row: Row) => boolean {
  const node = lowered(written);
  const operator = node.kind === "operator" ? node.operator : undefined;
  if (operator === "NOT") return comesTo(!wanted, node.args[0], environment);
  if (operator === "IS TRUE" || operator === "IS FALSE") {
    const test = comesTo(operator === "IS TRUE", node.args[0], environment);
    return wanted ? test : withKernelTest(tests.not(kernelTestOf(test)), (row: Row) => !test(row));
  }
  if (operator === "AND" || operator === "OR") {
    const parts = node.args.map((arg) => comesTo(wanted, arg, environment));
    const decisive = (operator === "OR") === wanted;
    return withKernelTest(tests.firstDecisive(parts.map(kernelTestOf), decisive), (row: Row) => {
      for (const part of parts) if (part(row) === decisive) return decisive;
      return !decisive;
    });
  }
  const { evaluate } = compileExpression(node, environment);
  return withKernelTest(kernelTest(node, wanted, environment), (row: Row) => truthOf(evaluate(row)) === wanted);
}
