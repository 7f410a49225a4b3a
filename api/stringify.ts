import { jsonText } from "../src/values/json-text.ts";
import { fromPlain } from "../src/values/plain.ts";

const MOST_DEPTH = 2000;

/** `JSON.stringify` that writes a `bigint` as a bare integer. */
export function stringify(value: unknown): string {
  return jsonText(fromPlain(value, MOST_DEPTH, () => {}));
}
