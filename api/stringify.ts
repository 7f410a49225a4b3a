import { jsonText } from "../src/lib/values/json-text.ts";
import { fromPlain } from "../src/lib/values/plain.ts";

const MOST_DEPTH = 2000;

/** `JSON.stringify` that writes a `bigint` as a bare integer. */
export function stringify(value: unknown): string {
  return jsonText(fromPlain(value, MOST_DEPTH, () => {}));
}
