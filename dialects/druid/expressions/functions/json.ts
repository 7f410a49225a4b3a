import { messageOf } from "../../../../src/lib/errors.ts";
import { jsonText } from "../../../../src/lib/values/json-text.ts";
import { isNumber } from "../../../../src/lib/values/numbers.ts";
import { parseJson } from "../../../../src/lib/values/parse-json.ts";
import { type Path, valueAt } from "../../../../src/lib/values/path.ts";
import { getKey, isObject, setKey, type Value, type ValueObject } from "../../../../src/lib/values/value.ts";
import { TooLargeError } from "../../../../src/lib/values/weight.ts";
import {
  type Argument,
  type Builtins,
  builtin,
  constantText,
  type Evaluate,
  NULL,
  prepared,
  type Scope,
  unary,
  variadic,
} from "../builtin.ts";
import { asDouble, asJson, cast, describe, fromValue, toValue } from "../coerce.ts";
import { type Datum, Double, elementOf, isLong, JSON_TYPE, List, type Long, type Type } from "../datum.ts";
import { fail } from "../errors.ts";
import { addLongs, multiplyLongs } from "../long.ts";
import { typeNamed } from "./conditional.ts";

function readPath(text: string): Path {
  if (text === "" || text === "$.") return [];
  const step = /\.([^.[]+)|\.?\['(.*?)'\]|\.?\[(-?\d+)\]/sy;
  const refuse = () => fail(`"${text}" is not a path; use only $, .name, ['name'] and [0], as in $.items[0].sku`);
  if (text[0] !== "$") refuse();
  const path: (string | number)[] = [];
  for (step.lastIndex = 1; step.lastIndex < text.length; ) {
    const [, name, quoted, index] = step.exec(text) ?? refuse();
    path.push(name ?? quoted ?? Number(index));
  }
  return path;
}

function finder(subject: Argument, pathText: Argument): (scope: Scope) => Value {
  const pathOf = prepared(pathText, readPath);
  return (scope) => {
    const path = pathOf(scope);
    return path && (valueAt(toValue(subject.evaluate(scope)), path) ?? null);
  };
}

const atPath = (compute: (found: NonNullable<Value>) => Datum) =>
  builtin(2, 2, ([subject, path]) => {
    const find = finder(subject, path);
    return (scope) => {
      const found = find(scope);
      return found === null ? null : compute(found);
    };
  });

const isNested = (value: Value) => Array.isArray(value) || isObject(value);
const isLeaf = (value: Value) => (Array.isArray(value) ? !value.some(isNested) : !isObject(value));

function leafAs(value: Value, type: Type | null): Datum {
  if (!isLeaf(value)) return null;
  const datum = fromValue(value);
  if (!type) return datum;
  const tooLong = datum instanceof List && datum.items.length !== 1 && !elementOf(type) && type !== JSON_TYPE;
  return tooLong ? null : cast(datum, type);
}

function leafPaths(value: Value, path: string): string[] {
  if (isLeaf(value)) return [path];
  if (Array.isArray(value)) return value.flatMap((item, at) => leafPaths(item, `${path}[${at}]`));
  return Object.entries(value as ValueObject).flatMap(([key, member]) =>
    leafPaths(member, /^$|[.'"[\]]/.test(key) ? `${path}['${key}']` : `${path}.${key}`),
  );
}

function parse(text: Datum, scope: Scope): Value {
  if (text === null) return null;
  if (typeof text !== "string") fail(`takes text, not ${describe(text)}`);
  try {
    return parseJson(text, { depth: scope.origin.limits.depth, limits: scope.origin.limits });
  } catch (error) {
    if (error instanceof TooLargeError) throw error;
    fail(`${describe(text)} is not JSON: ${messageOf(error)}`);
  }
}

type Combine = (earlier: Value, later: Value) => Value;

/** Objects merge key by key and arrays join; any other two values go to `combine`. */
function merge(earlier: Value | undefined, later: Value, combine: Combine): Value {
  if (earlier === undefined) return later;
  if (Array.isArray(earlier) && Array.isArray(later)) return earlier.concat(later);
  if (!isObject(earlier) || !isObject(later)) return combine(earlier, later);
  const merged = { ...earlier };
  for (const [key, member] of Object.entries(later)) setKey(merged, key, merge(getKey(merged, key), member, combine));
  return merged;
}

function merging(args: readonly Argument[], combine: Combine): Evaluate {
  return (scope) => {
    let merged: Value | undefined;
    for (const { evaluate } of args) {
      const arg = evaluate(scope);
      const value = typeof arg === "string" ? parse(arg, scope) : toValue(arg);
      if (value === null) return null;
      merged = merge(merged, value, combine);
    }
    return asJson(merged);
  };
}

const AGGREGATORS: Readonly<Record<string, [(a: Long, b: Long) => Long, (a: number, b: number) => number]>> = {
  ADD: [addLongs, (a, b) => a + b],
  MULTIPLY: [multiplyLongs, (a, b) => a * b],
};

function aggregating(name: string): Combine {
  const [onLongs, onDoubles] =
    getKey(AGGREGATORS, name.toUpperCase()) ?? fail(`the aggregator must be 'ADD' or 'MULTIPLY', not '${name}'`);
  return (earlier, later) => {
    if (!isNumber(earlier) || !isNumber(later)) return later;
    const [a, b] = [fromValue(earlier), fromValue(later)];
    return toValue(isLong(a) && isLong(b) ? onLongs(a, b) : new Double(onDoubles(asDouble(a) ?? 0, asDouble(b) ?? 0)));
  };
}

export const JSON_FUNCTIONS: Builtins = {
  json_value: builtin(2, 3, ([subject, path, typeName = NULL]) => {
    const find = finder(subject, path);
    const type = prepared(typeName, typeNamed);
    return (scope) => leafAs(find(scope), type(scope));
  }),
  json_query: atPath(asJson),
  json_query_array: atPath((found) => new List(JSON_TYPE, (Array.isArray(found) ? found : [found]).map(asJson))),
  json_keys: atPath((found) => (isNested(found) ? new List("STRING", Object.keys(found)) : null)),
  json_paths: unary((x) => new List("STRING", leafPaths(toValue(x), "$"))),
  json_object: builtin(0, Infinity, (args) => {
    if (args.length % 2 === 1) fail("takes keys and values in pairs, but the last key has no value");
    return (scope) => {
      const object: ValueObject = {};
      for (let at = 0; at < args.length; at += 2) {
        const key = args[at].evaluate(scope);
        if (typeof key !== "string") fail(`a key must be text, not ${describe(key)}`);
        setKey(object, key, toValue(args[at + 1].evaluate(scope)));
      }
      return asJson(object);
    };
  }),
  json_merge: builtin(2, Infinity, (args) => merging(args, (_earlier, later) => later)),
  json_merge_aggr: builtin(3, Infinity, ([name, ...args]) =>
    merging(args, aggregating(constantText(name, "the aggregator"))),
  ),
  parse_json: variadic(1, 1, ([text], scope) => asJson(parse(text, scope))),
  try_parse_json: variadic(1, 1, ([text], scope) => {
    try {
      return asJson(parse(text, scope));
    } catch {
      return null;
    }
  }),
  to_json_string: unary((x) => (x === null ? null : jsonText(toValue(x)))),
};
