import { HeldWeight } from "../../../src/lib/values/held-weight.ts";
import { preview } from "../../../src/lib/values/text.ts";
import { isObject, type ValueObject } from "../../../src/lib/values/value.ts";
import type { Column } from "../../../src/row/names.ts";
import type { Row } from "../../../src/row/row.ts";
import { ParamError } from "../../../src/step/builder.ts";
import {
  attempt,
  CallSite,
  type Evaluate,
  isAbsent,
  isBlank,
  type Operator,
  OperatorFailure,
  type Warn,
} from "./evaluation.ts";
import { PROPERTY_FIELDS, propertiesProblem, SKIP_SYNC } from "./event-rules.ts";
import { logicOperators, readBoolean } from "./logic.ts";
import { numberOperators } from "./numbers.ts";
import { type Call, type Description, membersOf, type ReportProblem } from "./parse.ts";
import { readField, structureOperators } from "./structures.ts";
import { textOperators } from "./texts.ts";
import { timeOperators } from "./times.ts";

const HOLD_THEIR_SOURCES = new Set<Call["operator"]>(["dict", "array", "merge_dicts", "concat", "equals"]);

export interface ConverterContext {
  column(name: string): Column;
  report: ReportProblem;
  warn: Warn;
  reject(row: Row, code: string, message: string): void;
}

/** Returns the work that replaces a record's columns with the Amplitude event. */
export function compileConverter(converter: Description, context: ConverterContext): (row: Row) => void {
  const held = new HeldWeight();
  const evaluate = compile(converter, "", context, held);
  const warnOfMissingFields = missingFieldWarner(converter, context.warn);
  return (row) => {
    held.weight = 0;
    const result = attempt(evaluate, row, undefined);
    if (result instanceof OperatorFailure) return context.reject(row, "bad_value", result.describe());
    if (!isObject(result)) {
      const found = result === undefined ? "no value" : preview(result);
      return context.reject(row, "bad_value", `the converter must give an object, but gave ${found}`);
    }
    for (const field of PROPERTY_FIELDS) {
      const problem = propertiesProblem(result[field]);
      if (problem) return context.reject(row, "bad_property_operation", `${field}: ${problem}`);
    }
    const written = result[SKIP_SYNC];
    const skipSync = readBoolean(written);
    if (skipSync === undefined && !isAbsent(written)) {
      return context.reject(row, "bad_value", `${SKIP_SYNC} must be true or false, not ${preview(written)}`);
    }
    warnOfMissingFields(row, result);
    row.replaceAll(typeof written === "string" ? { ...result, [SKIP_SYNC]: skipSync === true } : result);
  };
}

/** `label` is the field being made, for messages. */
function compile(description: Description, label: string, context: ConverterContext, held: HeldWeight): Evaluate {
  if (description.kind === "constant") return () => description.value;
  if (description.kind === "field") return readField(description, context.column);
  const { operator, texts } = description;
  const sources = description.sources.map((source, at) => {
    const evaluate = compile(
      source,
      operator === "dict" ? `${label && `${label}.`}${texts[at]}` : label,
      context,
      held,
    );
    // A constant takes no new memory, and a dict's members have been weighed.
    const isFree = source.kind === "constant" || (source.kind === "call" && source.operator === "dict");
    return HOLD_THEIR_SOURCES.has(operator) && !isFree ? holding(evaluate, held) : evaluate;
  });
  const operators: Record<Call["operator"], Operator> = {
    ...structureOperators,
    ...logicOperators,
    ...numberOperators,
    ...textOperators,
    ...timeOperators,
  };
  try {
    return operators[operator](sources, new CallSite(description, label || "the event", context.warn));
  } catch (error) {
    if (!(error instanceof ParamError)) throw error;
    context.report(error.path, error.message);
    return () => undefined;
  }
}

/** For a result that stays in memory while others are made. It counts in place of whatever it was made from. */
function holding(evaluate: Evaluate, held: HeldWeight): Evaluate {
  return (row, within) => {
    const before = held.weight;
    const result = evaluate(row, within);
    held.weight = before;
    held.addValue(result, row.origin.limits);
    return result;
  };
}

/** Warns only of required fields that the converter maps, so that a partial converter can be tried without noise. */
function missingFieldWarner(converter: Description, warn: Warn): (row: Row, event: ValueObject) => void {
  const mapped = membersOf(converter);
  const needs = [["event_type"], ["user_id", "device_id"]].filter((fields) => fields.some((key) => mapped?.has(key)));
  return (row, event) => {
    for (const fields of needs) {
      if (!fields.every((field) => isBlank(event[field]))) continue;
      warn(row, "incomplete_event", () => `the event has no ${fields.join(" or ")}, which Amplitude requires`);
    }
  };
}
