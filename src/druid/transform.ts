import type { Operation, ParamPath, StepBuilder } from "../config/builder.ts";
import type { Evaluate, Lookups } from "../expressions/builtin.ts";
import { asLong, describe, isTrue, toValue } from "../expressions/coerce.ts";
import { compileExpression } from "../expressions/compile.ts";
import { ExpressionError, fail } from "../expressions/errors.ts";
import { checkMillis } from "../expressions/time-arguments.ts";
import type { Column } from "../row/names.ts";
import type { Row } from "../row/row.ts";
import type { Value } from "../values/value.ts";

function compileAt(path: ParamPath, source: string, lookups: Lookups | undefined, step: StepBuilder): Evaluate {
  try {
    return compileExpression(source, { reads: (name) => step.reads(name), lookups });
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    step.problem(path, error.message, "bad_expression");
    return () => null;
  }
}

export function buildExpressionTest(source: string, lookups: Lookups | undefined, step: StepBuilder) {
  const evaluate = compileAt(["expression"], source, lookups, step);
  return (row: Row) => isTrue(evaluate(row));
}

/** Every transform reads the event as it came, so all are computed before any is set. */
export function buildTransforms(
  transforms: readonly { expression: string }[],
  outputs: readonly Column[],
  lookups: Lookups | undefined,
  step: StepBuilder,
): Operation {
  const computations = transforms.map(({ expression }, at) =>
    computation(outputs[at].name, compileAt(["transforms", at, "expression"], expression, lookups, step), step),
  );
  const results: Value[] = [];
  return (row) => {
    let at = 0;
    try {
      for (; at < computations.length; at++) results[at] = computations[at](row);
    } catch (error) {
      if (error instanceof Error) error.message = `cannot compute "${outputs[at].name}": ${error.message}`;
      throw error;
    }
    for (at = 0; at < outputs.length; at++) row.set(outputs[at], results[at]);
  };
}

function computation(name: string, evaluate: Evaluate, step: StepBuilder): (row: Row) => Value {
  if (name === "__time") {
    return (row) => {
      const time = evaluate(row);
      return checkMillis(asLong(time) ?? fail(`it must be a number of milliseconds, but is ${describe(time)}`));
    };
  }
  return (row) => {
    const result = evaluate(row);
    if (typeof result !== "object") return result;
    return toValue(result, (number) => {
      step.warn(row, "not_finite", `"${name}" came to ${number}, which JSON cannot hold; it is written as null`);
      return null;
    });
  };
}
