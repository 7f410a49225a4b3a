import { KEY_WORDS } from "./store.ts";

/** The keys at some indexes, in that order. */
export function keysAt(keys: Uint32Array, indexes: readonly number[]): Uint32Array {
  const picked = new Uint32Array(KEY_WORDS * indexes.length);
  for (let to = 0; to < indexes.length; to++) {
    for (let word = 0; word < KEY_WORDS; word++) picked[KEY_WORDS * to + word] = keys[KEY_WORDS * indexes[to] + word];
  }
  return picked;
}

/** The keys' indexes, in an order that is the same for any run. */
export function sortedIndexes(keys: Uint32Array): number[] {
  const indexes = Array.from({ length: keys.length / KEY_WORDS }, (_, index) => index);
  return indexes.sort((left, right) => {
    const [a, b] = [KEY_WORDS * left, KEY_WORDS * right];
    return keys[a] - keys[b] || keys[a + 1] - keys[b + 1] || keys[a + 2] - keys[b + 2];
  });
}

/** Each key as a string, for a `Map` or a `Set`. */
export function namesOf(keys: Uint32Array): string[] {
  const names: string[] = [];
  for (let at = 0; at < keys.length; at += KEY_WORDS) {
    const [high, low, extra] = [keys[at], keys[at + 1], keys[at + 2]];
    names.push(String.fromCharCode(high >>> 16, high, low >>> 16, low, extra >>> 16, extra));
  }
  return names;
}

export function keysNamed(names: readonly string[]): Uint32Array {
  const keys = new Uint32Array(KEY_WORDS * names.length);
  let at = 0;
  for (const name of names) {
    for (let unit = 0; unit < name.length; unit += 2)
      keys[at++] = (name.charCodeAt(unit) << 16) | name.charCodeAt(unit + 1);
  }
  return keys;
}
