import { HeldWeight } from "../../../src/lib/values/held-weight.ts";
import { JsonSyntaxError, parseJson } from "../../../src/lib/values/parse-json.ts";
import { preview } from "../../../src/lib/values/text.ts";
import { getKey, isObject, setKey, TOKEN, type Value, type ValueObject } from "../../../src/lib/values/value.ts";
import { nameWeight } from "../../../src/lib/values/weight.ts";
import { Column } from "../../../src/row/names.ts";
import type { Row } from "../../../src/row/row.ts";
import {
  attempt,
  type CallSite,
  type Evaluate,
  isAbsent,
  isBlank,
  type Operator,
  OperatorFailure,
  type Result,
} from "./evaluation.ts";
import { integerOf } from "./numbers.ts";
import type { FieldReference } from "./parse.ts";

const INDEX = /^(?:0|[1-9]\d*)$/;

/** A name with dots is a key if there is one, and otherwise a path. */
export function readField({ name, ofRecord }: FieldReference, columnFor: (name: string) => Column): Evaluate {
  const read = (key: string, column: (name: string) => Column): Evaluate => {
    if (!ofRecord) return (_, within) => member(within, key);
    const handle = column(key);
    return (row) => row.get(handle);
  };
  const whole = read(name, columnFor);
  const [first, ...rest] = name.split(".");
  if (rest.length === 0) return whole;
  const parent = read(first, (key) => new Column(key));
  return (row, within) => {
    const value = whole(row, within);
    return value === undefined ? rest.reduce(member, parent(row, within)) : value;
  };
}

function member(container: Result, key: string): Result {
  if (Array.isArray(container)) return INDEX.test(key) ? container[Number(key)] : undefined;
  return isObject(container) ? getKey(container, key) : undefined;
}

function without(object: ValueObject, keys: readonly string[]): ValueObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}

function objectOf(value: Result, site: CallSite): ValueObject | undefined {
  if (isBlank(value)) return undefined;
  return isObject(value) ? value : site.needs("an object", value);
}

function flatten(object: ValueObject, depth: number, row: Row, site: CallSite): ValueObject {
  const [separator] = site.texts;
  const flat: ValueObject = {};
  const names = new HeldWeight();
  const addMembers = (parent: ValueObject, prefix: string, levels: number) => {
    for (const [key, value] of Object.entries(parent)) {
      const name = prefix + key;
      if (levels !== 0 && isObject(value) && Object.keys(value).length > 0) {
        addMembers(value, name + separator, levels - 1);
        continue;
      }
      names.add(nameWeight(name.length), row.origin.limits);
      if (Object.hasOwn(flat, name)) site.warn(row, "name_collision", () => `made "${name}" twice; the later is kept`);
      setKey(flat, name, value);
    }
  };
  addMembers(object, "", depth);
  return flat;
}

export const structureOperators = {
  path: (sources) => (row, within) => {
    if (sources.length === 0) return within === undefined ? without(row.toValues(), [TOKEN]) : within;
    let reached = within;
    for (const source of sources) {
      reached = source(row, reached);
      if (reached === undefined) break;
    }
    return reached;
  },

  any: (sources) => (row, within) => {
    let failure: OperatorFailure | undefined;
    let fallback: null | undefined;
    for (const source of sources) {
      const value = attempt(source, row, within);
      if (value instanceof OperatorFailure) failure ??= value;
      else if (value === null) fallback = null;
      else if (value !== undefined) return value;
    }
    if (failure && fallback === undefined) throw failure;
    return fallback;
  },

  dict:
    (sources, { texts }) =>
    (row, within) => {
      const object: ValueObject = {};
      for (let at = 0; at < sources.length; at++) {
        const value = sources[at](row, within);
        if (value !== undefined) setKey(object, texts[at], value);
      }
      return object;
    },

  array: (sources, site) => (row, within) => {
    const items: Value[] = [];
    for (const source of sources) {
      const item = attempt(source, row, within);
      if (item instanceof OperatorFailure) site.warn(row, "item_skipped", () => `skipped an item (${item.describe()})`);
      else if (item !== undefined) items.push(item);
    }
    return items;
  },

  merge_dicts: (sources, site) => (row, within) =>
    Object.fromEntries(sources.flatMap((source) => Object.entries(objectOf(source(row, within), site) ?? {}))),

  flatten_dict:
    ([depth, source], site) =>
    (row, within) => {
      const object = objectOf(source(row, within), site);
      return object && flatten(object, Number(integerOf(depth(row, within), row, site)), row, site);
    },

  exclude_keys:
    ([source], site) =>
    (row, within) => {
      const object = objectOf(source(row, within), site);
      return object && without(object, site.texts);
    },

  parse_json_element:
    ([source], site) =>
    (row, within) => {
      const text = source(row, within);
      if (isBlank(text)) return undefined;
      if (typeof text !== "string") return text;
      try {
        return parseJson(text, { depth: row.origin.limits.depth, limits: row.origin.limits });
      } catch (error) {
        if (!(error instanceof JsonSyntaxError)) throw error;
        return site.fail(() => `cannot read ${preview(text)}: ${error.message}`);
      }
    },

  typeof:
    ([source]) =>
    (row, within) => {
      const value = source(row, within);
      if (isAbsent(value)) return "null";
      if (typeof value === "string") return "string";
      if (typeof value === "boolean") return "bool";
      if (Array.isArray(value)) return "list";
      return isObject(value) ? "dict" : "number";
    },
} satisfies Record<string, Operator>;
