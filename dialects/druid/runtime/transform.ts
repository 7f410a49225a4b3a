import { HeldWeight } from "../../../src/lib/values/held-weight.ts";
import type { Value } from "../../../src/lib/values/value.ts";
import type { Column } from "../../../src/row/names.ts";
import type { Row } from "../../../src/row/row.ts";
import type { ParamPath, StepBuilder } from "../../../src/step/builder.ts";
import type { Operation } from "../../../src/step/operation.ts";
import type { Evaluate, Lookups, Scope } from "../expressions/builtin.ts";
import { asLong, describe, isTrue, toValue } from "../expressions/coerce.ts";
import { compileExpression, type Environment } from "../expressions/compile.ts";
import { ExpressionError, fail } from "../expressions/errors.ts";
import { checkMillis } from "../expressions/time-arguments.ts";
import { isNested } from "./dimension-types.ts";

/** Whether Druid discovers a field that holds this value, under each way of discovering. */
const DISCOVERED = {
  any: () => true,
  flat: (value: Value) => !isNested(value),
  flat_not_null: (value: Value) => value !== null && !isNested(value),
};

export interface Transform {
  name: string;
  expression: string;
  optional?: boolean;
  onlyReplaces?: keyof typeof DISCOVERED;
}

export function compileAt(path: ParamPath, source: string, environment: Environment, step: StepBuilder): Evaluate {
  try {
    return compileExpression(source, environment);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    step.problem(path, error.message, "bad_expression");
    return () => null;
  }
}

export function buildExpressionTest(source: string, lookups: Lookups | undefined, step: StepBuilder) {
  const evaluate = compileAt(["expression"], source, { reads: (name) => step.reads(name), lookups }, step);
  return (row: Row) => isTrue(evaluate(row));
}

/** Every transform reads the event as it came, so all are computed before any is set. */
export function buildTransforms(
  transforms: readonly Transform[],
  outputs: readonly Column[],
  lookups: Lookups | undefined,
  step: StepBuilder,
): Operation {
  const environment = { reads: (name: string) => step.reads(name), lookups };
  const computations = transforms.map((transform, at): ((row: Row) => Value | undefined) => {
    const { name, expression, optional, onlyReplaces } = transform;
    const evaluate = compileAt(["transforms", at, "expression"], expression, environment, step);
    const compute = computation(name, optional ? orNull(evaluate) : evaluate, (row: Row, number) =>
      step.handle.warn(row, "not_finite", `"${name}" came to ${number}, which JSON cannot hold; it is written as null`),
    );
    if (!onlyReplaces) return compute;
    return (row) => {
      const value = row.get(outputs[at]);
      return value !== undefined && DISCOVERED[onlyReplaces](value) ? compute(row) : undefined;
    };
  });
  const results: (Value | undefined)[] = [];
  const held = new HeldWeight();
  return (row) => {
    held.weight = 0;
    for (let at = 0; at < computations.length; at++) {
      if (at > 0) held.addValue(results[at - 1], row.origin.limits);
      results[at] = computations[at](row);
    }
    for (let at = 0; at < outputs.length; at++) {
      const result = results[at];
      if (result !== undefined) row.set(outputs[at], result);
    }
  };
}

const orNull =
  (evaluate: Evaluate): Evaluate =>
  (scope) => {
    try {
      return evaluate(scope);
    } catch (error) {
      if (error instanceof ExpressionError) return null;
      throw error;
    }
  };

/** Gives a transform's result as its column holds it. A failure names the transform. */
export function computation<Input extends Scope>(
  name: string,
  evaluate: Evaluate,
  onNonFinite?: (input: Input, number: number) => void,
): (input: Input) => Value {
  const isTime = name === "__time";
  return (input) => {
    try {
      const result = evaluate(input);
      if (isTime)
        return checkMillis(asLong(result) ?? fail(`it must be a number of milliseconds, but is ${describe(result)}`));
      if (typeof result !== "object") return result;
      return toValue(result, (number) => {
        onNonFinite?.(input, number);
        return null;
      });
    } catch (error) {
      if (error instanceof Error) error.message = `cannot compute "${name}": ${error.message}`;
      throw error;
    }
  };
}
