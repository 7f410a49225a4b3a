// The steps that a column's menu adds. Their text means the same in a config of JSON and in a Python literal.
import { literal } from "../../authoring/print-literal.ts";
import { parseJson } from "../../src/lib/values/parse-json.ts";
import { EVERY_ITEM, hasWildcard, simplest } from "../../src/lib/values/path.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { Float, HugeInteger, isObject, TOKEN, type Value, type ValueObject } from "../../src/lib/values/value.ts";
import type { JsonText } from "../protocol/results.ts";
import type { ColumnPath, NewStep } from "../protocol/summary.ts";

export type CastType = "int" | "float" | "bool" | "string";

/** A config may be nested 256 deep, and the step takes some of that. */
const DEEPEST_LITERAL = 100;

const step = (name: string, params: ValueObject): NewStep => literal([name, params]);
const refOf = (column: ColumnPath) => simplest(column) as Value;

export function dropStep(column: ColumnPath): NewStep {
  return step("omit", { columns: [refOf(column)] });
}

/** For a step that replaces a column's value, and needs to know no more. */
export function inPlaceStep(name: "hash" | "url_parse" | "user_agent_parse", column: ColumnPath): NewStep {
  return step(name, { column: refOf(column) });
}

export function castStep(column: ColumnPath, type: CastType): NewStep {
  return step("cast", { columns: column.length === 1 ? { [column[0]]: type } : [{ column, type }] });
}

/** A member of an object stays in that object. */
export function renameStep(column: ColumnPath, name: string): NewStep {
  return step("rename", { column: refOf(column), new_name: refOf(column.with(-1, name)) });
}

/** Why a column cannot take a name, if it cannot. */
export function problemWithName(column: ColumnPath, name: string): string | undefined {
  if (name === "" || name === column.at(-1)) return "Type a new name.";
  if (column.length === 1) return name === TOKEN ? "That is the token's name. To set it, use unique_token." : undefined;
  return name === EVERY_ITEM ? 'Inside a column, "*" means every item of an array.' : undefined;
}

/** Two filters, which between them pass each event once. Nothing where no condition can test the value. */
export function filterSteps(column: ColumnPath, json: JsonText): { keep: NewStep; drop: NewStep } | undefined {
  const conditions = conditionsOn(column, parseJson(json, { depth: Infinity }));
  if (!conditions) return undefined;
  const [keep, drop] = conditions.map((condition) => step("filter", { condition }));
  return { keep, drop };
}

/** That the column has the value, and that it has not. */
function conditionsOn(column: ColumnPath, value: Value): [Value, Value] | undefined {
  // A config cannot spell a float such as 1e999.
  if (value instanceof Float && !(value instanceof HugeInteger) && !Number.isFinite(value.value)) return undefined;
  const pair = (name: string, tested: ColumnPath): [Value, Value] => {
    const params = { column: refOf(tested), value: comparable(value) };
    return [
      [name, params],
      [`not_${name}`, params],
    ];
  };
  if (!hasWildcard(column)) return value === null ? nullConditions(column) : pair("equals", column);
  // No condition takes "*", but one looks among an array's own items. Given a list, it would mean something else.
  const array = column.slice(0, -1);
  return hasWildcard(array) || value === null || Array.isArray(value) ? undefined : pair("in_list", array);
}

/** An array or object is compared by its text. A config reads 5.0 as 5, so one that holds such a float is given as text. */
function comparable(value: Value): Value {
  const survives = (inner: Value, depth: number): boolean =>
    Array.isArray(inner) || isObject(inner)
      ? depth < DEEPEST_LITERAL && Object.values(inner).every((item) => survives(item, depth + 1))
      : depth === 0 || !(inner instanceof Float);
  return survives(value, 0) ? value : textOf(value);
}

/** For `equals`, null equals nothing. These take a missing column for null, as the table of columns does. */
function nullConditions(column: ColumnPath): [Value, Value] {
  // SQL would read this column as a time. Any value's text starts with the empty text.
  if (column[0] === "__time") {
    const hasValue = ["starts", { column: refOf(column), prefix: "" }];
    return [["not_", { condition: hasValue }], hasValue];
  }
  const keys = column.map((key, depth) =>
    typeof key === "number" ? `[${key + 1}]` : depth === 0 ? quoted(key, '"') : `[${quoted(key, "'")}]`,
  );
  const sql = (test: string) => ["sql", { expression: `${keys.join("")} ${test}` }];
  return [sql("IS NULL"), sql("IS NOT NULL")];
}

function quoted(text: string, quote: string): string {
  return quote + text.replaceAll(quote, quote + quote) + quote;
}
