import { HeldWeight } from "../../../src/lib/values/held-weight.ts";
import { jsonText } from "../../../src/lib/values/json-text.ts";
import { valueAt } from "../../../src/lib/values/path.ts";
import { describeType, isObject, setKey, TOKEN, type Value, type ValueObject } from "../../../src/lib/values/value.ts";
import type { Column } from "../../../src/row/names.ts";
import type { Row } from "../../../src/row/row.ts";
import type { StepBuilder } from "../../../src/step/builder.ts";
import type { Operation } from "../../../src/step/operation.ts";
import { ExpressionError, fail } from "../expressions/errors.ts";
import { checkJq, jqError, jqRunner } from "./jq.ts";
import { jqPath } from "./jq-path.ts";
import { compileJsonPath } from "./jsonpath/index.ts";

export interface FlattenField {
  type: "root" | "path" | "jq" | "tree";
  name: string;
  expr?: string;
  nodes?: string[];
}

type Extract = (row: Row) => Value | undefined;

/** Every field reads the event as it came, so all are computed before any is set. */
export async function buildFlatten(fields: FlattenField[], outputs: Column[], step: StepBuilder): Promise<Operation> {
  const direct: { extract: Extract; output: Column }[] = [];
  const programs: { name: string; program: string; output: Column }[] = [];
  for (const [at, field] of fields.entries()) {
    try {
      const extract = extractorOf(field, step);
      if (extract) direct.push({ extract, output: outputs[at] });
      else {
        await checkJq(expressionOf(field));
        programs.push({ name: field.name, program: expressionOf(field), output: outputs[at] });
      }
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      step.problem(["fields", at], error.message);
    }
  }
  const setDirect = (row: Row) => {
    const held = new HeldWeight();
    const values = direct.map(({ extract }) => {
      const value = extract(row) ?? null;
      held.addValue(value, row.origin.limits);
      return value;
    });
    for (let at = 0; at < values.length; at++) row.set(direct[at].output, values[at]);
  };
  if (programs.length === 0) return setDirect;

  const runJq = jqRunner(programs);
  return {
    async batch(rows) {
      if (rows.length === 0) return;
      const events = rows.map((row) => jsonText(withoutToken(row)));
      for (const [index, values] of (await runJq(events, rows[0].origin)).entries()) {
        const row = rows[index];
        try {
          if (values instanceof Error) throw values;
          setDirect(row);
          for (const [at, { output }] of programs.entries()) row.set(output, values[at]);
        } catch (error) {
          const { code = "jq_failed", message } = error as NodeJS.ErrnoException;
          step.handle.reject(row, code, message);
        }
      }
    },
  };
}

function withoutToken(row: Row): ValueObject {
  const { [TOKEN]: _token, ...values } = row.toValues();
  return values;
}

const expressionOf = ({ type, expr }: FlattenField) => expr || fail(`a ${type} field needs "expr"`);

/** Nothing for a field that needs jq itself. */
function extractorOf(field: FlattenField, step: StepBuilder): Extract | undefined {
  if (field.type === "path") return pathExtractor(expressionOf(field), step);
  if (field.type === "jq") return jqPathExtractor(field, step);
  const [first, ...rest] = field.type === "root" ? [field.expr ?? field.name] : (field.nodes ?? []);
  const column = step.reads(first ?? fail('a tree field needs "nodes", a list of keys'));
  return (row) => valueAt(row.get(column), rest);
}

function pathExtractor(expr: string, step: StepBuilder): Extract {
  const { read, onlyKey } = compileJsonPath(expr);
  if (onlyKey === undefined) return (row) => read(withoutToken(row), row);
  const column = step.reads(onlyKey);
  return (row) => {
    const root: ValueObject = {};
    const value = row.get(column);
    if (value !== undefined) setKey(root, onlyKey, value);
    return read(root, row);
  };
}

function jqPathExtractor(field: FlattenField, step: StepBuilder): Extract | undefined {
  const path = jqPath(expressionOf(field));
  if (!path) return undefined;
  const [first, ...rest] = path;
  const column = typeof first === "string" ? step.reads(first) : fail("an event is an object, and has no index");
  return (row) => {
    let value = row.get(column) ?? null;
    for (const key of rest) {
      if (value !== null && (typeof key === "number" ? !Array.isArray(value) : !isObject(value)))
        throw jqError(
          `the jq field "${field.name}" failed: cannot index ${describeType(value)} with ${JSON.stringify(key)}`,
        );
      value = valueAt(value, [key]) ?? null;
    }
    return value;
  };
}
