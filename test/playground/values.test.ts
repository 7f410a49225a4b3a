import { describe, expect, test } from "vitest";
import { describe as describeValue } from "../../playground/values/json.ts";
import { firstOpened, isNameable, linesOf } from "../../playground/values/tree-lines.ts";
import { visibleText } from "../../playground/values/visible.ts";

test.each([
  ["a\r\n\tb", "a\\r\\n\\tb"],
  ["\0\x1b[0m\x7f\x85", "\\u0000\\u001b[0m\\u007f\\u0085"],
  ["invoice\u202efdp.exe\u2066", "invoice\\u202efdp.exe\\u2066"],
  ["\ufeffid\u200b\u00a0\u2028", "\\ufeffid\\u200b\\u00a0\\u2028"],
  ["\ud800 \u{e0041}", "\\ud800 \\u{e0041}"],
  ["a\u200db", "a\\u200db"],
  ["שלום 日本語 👩\u200d💻", "שלום 日本語 👩\u200d💻"],
])("%j is shown as %j", (text, shown) => expect(visibleText(text)).toBe(shown));

test.each([
  ['{"a":{"b":1,"c":2}}', "object, 1 key"],
  ["[]", "array, 0 items"],
  ['"a\\n😀"', "text, 3 characters"],
  ["5.0", "number"],
])("%s is described as %s", (json, words) => expect(describeValue(json)).toBe(words));

describe("a value's tree", () => {
  const firstLines = (json) => linesOf(json, firstOpened(json));

  test("keeps the order of keys and the spelling of numbers", () => {
    const lines = firstLines('{"b":5.0,"2":[12345678901234567890],"__proto__":{"1":null}}');
    expect(lines.map(({ path, json }) => [path, json])).toEqual([
      [["b"], "5.0"],
      [["2"], "[12345678901234567890]"],
      [["2", 0], "12345678901234567890"],
      [["__proto__"], '{"1":null}'],
      [["__proto__", "1"], "null"],
    ]);
  });

  test("shows a long array a page at a time", () => {
    const json = JSON.stringify(Array.from({ length: 250 }, (_, at) => [at]));
    expect(firstLines(json)).toHaveLength(101);
    expect(firstLines(json).at(-1).left).toBe(150);
    expect(linesOf(json, new Map([["", 300]])).at(-1).json).toBe("[249]");
  });

  test("opens only the first levels of a deep value", () => {
    expect(firstLines("[".repeat(20_000) + "]".repeat(20_000))).toHaveLength(14);
  });

  test("offers no path through a key that a config would take for a wildcard", () => {
    expect(firstLines('{"*":{"a":1},"b":2}').map(isNameable)).toEqual([false, false, true]);
  });
});
