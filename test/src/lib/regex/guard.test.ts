import { expect, test } from "vitest";
import { guarded } from "../../../../src/lib/regex/guard.ts";
import { compilePythonRegex } from "../../../../src/lib/regex/python.ts";

test.each([
  ["(\\d*)/([a-z]*)|.*", "anchored", 65_535, 65_535],
  ['(\\S+)\\s+\\[([^]]+)] "(\\w+) ([^"]*)" (\\d+)', "anchored", 65_535, 65_535],
  ["^/pay/.*", "anywhere", 65_535, 65_535],
  ["\\s+$", "anywhere", 500, 10_000],
  ["(.*)-(.*)-(.*)", "anchored", 50, 500],
  ["(a+)+$", "anchored", 0, 25],
  ["(a|a)*b", "anchored", 0, 25],
  ["(?=(a+)+b)", "anchored", 0, 25],
  ["(a*)*b", "anchored", -1, 25],
  [`${"(?:|)".repeat(40)}b`, "anchored", -1, -1],
])("%s, %s, runs with no timeout up to a length from %d to %d", (pattern, reach, least, most) => {
  const length = compilePythonRegex(pattern).safeLength(1000, reach);
  expect(length).toBeGreaterThanOrEqual(least);
  expect(length).toBeLessThanOrEqual(most);
});

test.each([
  ["(a+)+$", `${"a".repeat(60)}!`],
  ["(a*)*b", "a".repeat(60)],
  ["\\s+$", `${" ".repeat(1_000_000)}!`],
])("a guarded %s is stopped, and works afterwards", (pattern, text) => {
  const regex = compilePythonRegex(pattern);
  const search = (text) => guarded(regex, text, 20, () => regex.test(text));
  expect(() => search(text)).toThrow(expect.objectContaining({ code: "regex_timeout" }));
  expect(search("b a a ".repeat(20) + (pattern.includes("s") ? " " : "a"))).toBe(true);
});

test("text that fills the backtracking stack is an error, not a failed match", () => {
  const regex = compilePythonRegex("(?:(a)b?)*");
  const text = "a".repeat(16_000_000);
  expect(() => guarded(regex, text, 60_000, () => regex.fullmatch(text))).toThrow(
    expect.objectContaining({ code: "regex_overflow" }),
  );
});
