import { isObject, setKey, type Value, type ValueObject } from "./value.ts";

/** Changes each text within a value, at any depth. A part in which nothing changes is shared, the whole included. */
export function mapTexts(value: Value, change: (text: string) => string): Value {
  if (typeof value === "string") return change(value);
  if (Array.isArray(value)) {
    let copy: Value[] | undefined;
    for (let at = 0; at < value.length; at++) {
      const item = mapTexts(value[at], change);
      if (item === value[at]) continue;
      copy ??= value.slice();
      copy[at] = item;
    }
    return copy ?? value;
  }
  if (!isObject(value)) return value;
  let copy: ValueObject | undefined;
  for (const key of Object.keys(value)) {
    const member = mapTexts(value[key], change);
    if (member === value[key]) continue;
    copy ??= { ...value };
    setKey(copy, key, member);
  }
  return copy ?? value;
}
