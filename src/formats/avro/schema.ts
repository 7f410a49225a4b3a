// Turns the writer's schema into closures. It comes with the data, so no code is made of it.
import { float } from "../../lib/values/numbers.ts";
import { getKey, isObject, setKey, type Value, type ValueObject } from "../../lib/values/value.ts";
import { CONTAINER_WEIGHT, ITEM_WEIGHT, nameWeight } from "../../lib/values/weight.ts";
import { Damage } from "../damage.ts";
import type { Cursor } from "./cursor.ts";
import { type Decode, logicalDecoder } from "./logical-types.ts";

interface Scope {
  readonly named: Map<string, Decode>;
  readonly namespace: string;
  /** The field that is being read, for messages. */
  readonly column: string;
}

/** Each type is held under its full name, which repeats its namespace. */
const LONGEST_TYPE_NAME = 1024;
const MOST_TYPES = 100_000;

const PRIMITIVES: Record<string, (column: string) => Decode> = {
  null: () => () => null,
  boolean: () => (cursor) => choose([false, true], cursor.bytes[cursor.advance(1)], "a boolean"),
  int: () => (cursor) => cursor.int(),
  long: () => (cursor) => cursor.long(),
  float: (column) => (cursor) => finite(cursor.bytes.readFloatLE(cursor.advance(4)), cursor, column),
  double: (column) => (cursor) => finite(cursor.bytes.readDoubleLE(cursor.advance(8)), cursor, column),
  bytes: () => (cursor) => cursor.hold(cursor.take(cursor.size()).toString("base64")),
  string: (column) => (cursor) => cursor.hold(cursor.text(column)),
};

export function decoderOf(schema: Value): Decode {
  return compile(schema, { named: new Map(), namespace: "", column: "" });
}

function compile(schema: Value | undefined, scope: Scope): Decode {
  if (typeof schema === "string") return getKey(PRIMITIVES, schema)?.(scope.column) ?? lookUp(schema, scope);
  if (Array.isArray(schema)) {
    const branches = schema.map((branch) => compile(branch, scope));
    return (cursor) => choose(branches, cursor.size(), "a union")(cursor);
  }
  expect(isObject(schema), "a type is missing");
  switch (schema.type) {
    case "array":
      return arrayOf(compile(schema.items, scope));
    case "map":
      return mapOf(compile(schema.values, scope), scope.column);
    case "record":
    case "error":
      return recordOf(schema, scope);
    case "enum": {
      const { symbols } = schema;
      expect(Array.isArray(symbols) && symbols.every((symbol) => typeof symbol === "string"), "an enum has no symbols");
      return define(schema, scope, (cursor) => {
        const symbol = choose(symbols, cursor.size(), "an enum");
        cursor.weigh(symbol.length);
        return symbol;
      });
    }
    case "fixed": {
      const { size } = schema;
      expect(typeof size === "number" && Number.isInteger(size) && size >= 0, "a fixed type has no size");
      const plain: Decode = (cursor) => cursor.take(size).toString("base64");
      return define(schema, scope, weighed(logicalDecoder(schema, scope.column) ?? plain));
    }
    default: {
      const logical = logicalDecoder(schema, scope.column);
      return logical ? weighed(logical) : compile(schema.type, scope);
    }
  }
}

function weighed(decode: Decode): Decode {
  return (cursor) => cursor.hold(decode(cursor));
}

function recordOf(schema: ValueObject, scope: Scope): Decode {
  const fields: { name: string; decode: Decode }[] = [];
  let weight = CONTAINER_WEIGHT;
  // It is defined before its fields are, since they may refer to it.
  const decodeRecord = define(schema, scope, (cursor) => {
    const record: ValueObject = {};
    cursor.enter();
    cursor.weigh(weight);
    for (const { name, decode } of fields) {
      const value = decode(cursor);
      if (!cursor.discards) setKey(record, name, value);
    }
    cursor.leave();
    return record;
  });
  expect(Array.isArray(schema.fields), "a record has no fields");
  const namespace = fullName(schema, scope).split(".").slice(0, -1).join(".");
  const names = new Set<string>();
  for (const field of schema.fields) {
    expect(isObject(field) && typeof field.name === "string", "a field has no name");
    const { name } = field;
    expect(!names.has(name), `two fields are named "${name}"`);
    names.add(name);
    weight += ITEM_WEIGHT + nameWeight(name.length);
    fields.push({ name, decode: compile(field.type, { ...scope, namespace, column: scope.column || name }) });
  }
  return decodeRecord;
}

function arrayOf(decode: Decode): Decode {
  return (cursor) => {
    const items: Value[] = [];
    eachItem(cursor, ITEM_WEIGHT, () => {
      const item = decode(cursor);
      if (!cursor.discards) items.push(item);
    });
    return items;
  };
}

function mapOf(decode: Decode, column: string): Decode {
  return (cursor) => {
    const map: ValueObject = {};
    eachItem(cursor, CONTAINER_WEIGHT, () => {
      const key = cursor.text(column);
      const value = decode(cursor);
      cursor.weigh(nameWeight(key.length));
      if (!cursor.discards) setKey(map, key, value);
    });
    return map;
  };
}

function eachItem(cursor: Cursor, itemWeight: number, read: () => void): void {
  cursor.enter();
  cursor.weigh(CONTAINER_WEIGHT);
  for (let count = cursor.itemCount(); count > 0; count = cursor.itemCount()) {
    cursor.weigh(count * itemWeight);
    while (count-- > 0) read();
  }
  cursor.leave();
}

function fullName({ name, namespace }: ValueObject, scope: Scope): string {
  expect(typeof name === "string", "a type has no name");
  return qualified(name, typeof namespace === "string" ? namespace : scope.namespace);
}

function qualified(name: string, namespace: string): string {
  expect(name.length + namespace.length <= LONGEST_TYPE_NAME, "a type's name is too long");
  return name.includes(".") || namespace === "" ? name.replace(/^\./, "") : `${namespace}.${name}`;
}

function define(schema: ValueObject, scope: Scope, decode: Decode): Decode {
  expect(scope.named.size < MOST_TYPES, "too many types are named");
  scope.named.set(fullName(schema, scope), decode);
  return decode;
}

function lookUp(name: string, { named, namespace }: Scope): Decode {
  const decode = named.get(qualified(name, namespace)) ?? named.get(name);
  expect(decode !== undefined, `the type "${name}" is not defined`);
  return decode;
}

function choose<T>(choices: readonly T[], index: number, what: string): T {
  if (index >= choices.length) throw new Damage("corrupt", `${what} has a value that its type lacks`);
  return choices[index];
}

function finite(value: number, cursor: Cursor, column: string): Value {
  if (Number.isFinite(value)) return cursor.hold(float(value));
  const message = `column "${column}" holds ${value}, which JSON lacks; it became null.`;
  if (cursor.warnings.at(-1)?.message !== message && cursor.warnings.length < 100)
    cursor.warnings.push({ code: "non_finite_number", message });
  return null;
}

function expect(holds: boolean, problem: string): asserts holds {
  if (!holds) throw new Damage("corrupt", `in its schema, ${problem}`);
}
