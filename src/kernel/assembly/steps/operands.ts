// Reading a program. `../../instructions.ts` describes it.
import { quickHash, sameBytes } from "../bytes";

/** Calls one of the program's JavaScript functions. */
export declare function callHost(index: i32, a: f64, b: i32, c: i32): f64;

export function operand(instruction: i32, index: i32): i32 {
  return load<i32>(instruction + 4 * index, 12);
}

export function listEnd(list: i32): i32 {
  return list + 4 + 4 * load<i32>(list);
}

export function constantLength(constant: i32): i32 {
  return load<i32>(constant, 4);
}

export function constantBytes(constant: i32): i32 {
  return constant + 8;
}

/** Whether the text from `at` to `end` starts with the constant. */
export function startsWith(at: i32, end: i32, constant: i32): bool {
  const length = constantLength(constant);
  return length <= end - at && inline.always(sameBytes(at, constantBytes(constant), length));
}

/** Where the constant first lies between `at` and `end`, or 0. */
export function indexOf(at: i32, end: i32, constant: i32): i32 {
  for (const last = end - constantLength(constant); at <= last; at++) if (startsWith(at, end, constant)) return at;
  return 0;
}

/** The value that a table has for a key, or 0. */
export function lookUp(table: i32, at: i32, length: i32): i32 {
  if (length > load<i32>(table, 4)) return 0;
  let hash = inline.always(quickHash(at, length));
  while (true) {
    const slot = table + 8 + 8 * (hash++ & load<i32>(table));
    const key = load<i32>(slot);
    if (!key) return 0;
    if (constantLength(key) === length && sameBytes(constantBytes(key), at, length)) return load<i32>(slot, 4);
  }
}
