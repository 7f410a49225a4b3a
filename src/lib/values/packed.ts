// Values as a flat list, for a message between threads, which keeps no classes and overflows the stack on deep nesting.
import { RawJson } from "./raw-json.ts";
import { Float, HugeInteger, setKey, type Value, type ValueObject } from "./value.ts";

/** A scalar stands for itself. Anything else is `undefined`, one of the tags below, and its parts. */
export type Packed = readonly (Exclude<Value, object> | undefined)[];

const [ARRAY, OBJECT, FLOAT, HUGE_INTEGER, UNDEFINED, RAW_JSON] = [0, 1, 2, 3, 4, 5];

/** Throws a `TypeError` for anything but values and plain data, and a `RangeError` for a cycle. */
export function pack(whole: unknown): Packed {
  const list: Packed[number][] = [];
  const add = (value: unknown): void => {
    if (value === undefined) list.push(undefined, UNDEFINED);
    else if (typeof value === "function" || typeof value === "symbol") throw new TypeError("it is not data");
    else if (typeof value !== "object" || value === null) list.push(value as Packed[number]);
    else if (value instanceof RawJson) list.push(undefined, RAW_JSON, value.text);
    else if (value instanceof Float)
      list.push(undefined, value instanceof HugeInteger ? HUGE_INTEGER : FLOAT, value.value, value.text);
    else if (Array.isArray(value)) {
      list.push(undefined, ARRAY, value.length);
      for (let index = 0; index < value.length; index++) add(value[index]);
    } else {
      if (Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value) !== null) throw new TypeError("it has a class");
      const keys = Object.keys(value);
      list.push(undefined, OBJECT, keys.length);
      for (const key of keys) {
        list.push(key);
        add((value as ValueObject)[key]);
      }
    }
  };
  add(whole);
  return list;
}

export function unpack(list: Packed): unknown {
  let at = 0;
  const read = (): unknown => {
    const scalar = list[at++];
    if (scalar !== undefined) return scalar;
    const tag = list[at++];
    if (tag === UNDEFINED) return undefined;
    if (tag === RAW_JSON) return new RawJson(list[at++] as string);
    const number = list[at++] as number;
    if (tag === ARRAY) {
      const items: unknown[] = [];
      while (items.length < number) items.push(read());
      return items;
    }
    if (tag !== OBJECT) return new (tag === FLOAT ? Float : HugeInteger)(number, list[at++] as string);
    const object: Record<string, unknown> = {};
    for (let left = number; left > 0; left--) setKey(object, list[at++] as string, read());
    return object;
  };
  return read();
}
