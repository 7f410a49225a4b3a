import { describe, expect, test } from "vitest";
import { RegexSyntaxError } from "../../../../src/lib/regex/errors.ts";
import { compileJavaRegex, javaRegExp, javaSplit, javaTemplate } from "../../../../src/lib/regex/java.ts";
import { compilePythonRegex, pythonTemplate } from "../../../../src/lib/regex/python.ts";
import { readJsonLines } from "../../../support/json-lines.ts";

const groups = (match) => match && Array.from(match, (text) => text ?? null);

function expectRefusal(parse, message) {
  expect(parse).toThrow(RegexSyntaxError);
  expect(parse).toThrow(message);
}

describe("Python", () => {
  // The values were computed by Python 3.11.
  test.each(readJsonLines("fixtures/python.jsonl", import.meta.url))("$pattern on $text", (row) => {
    const regex = compilePythonRegex(row.pattern);
    expect(groups(regex.search(row.text))).toEqual(row.search);
    expect(groups(regex.fullmatch(row.text))).toEqual(row.fullmatch);
    expect(regex.test(row.text)).toBe(row.search !== null);
    expect(regex.testStart(row.text)).toBe(row.start);
    expect(regex.replace(row.text, pythonTemplate(regex, row.template))).toBe(row.replace);
  });

  test.each([
    ["a(b", 'this "(" is never closed; write "\\(" to match one, at character 2'],
    ["a)", "closes no group"],
    ["[a", "never closed"],
    ["*a", "nothing to repeat"],
    ["a**", "nothing to repeat"],
    ["^*", "nothing to repeat"],
    ["a{3,2}", "out of order"],
    ["[z-a]", "not a range"],
    ["[\\w-.]", "not a range"],
    ["\\p{L}", "not an escape"],
    ["a\\", "nothing to escape"],
    ["\\x1", "too few hex digits"],
    ["\\N{EM DASH}", "not supported"],
    ["(?<n>a)", "(?P<name>…)"],
    ["(?P<n>a)(?P<n>b)", "two groups"],
    ["(?P=n)", "no earlier group"],
    ["(a\\1)", "has not been closed"],
    ["(?(2)a)", "refers to group 2"],
    ["(?<=a+)b", "fixed number"],
    ["a(?i)", "very start"],
    ["(".repeat(5000), "nested over"],
  ])("refuses pattern %#", (pattern, message) => expectRefusal(() => compilePythonRegex(pattern), message));

  test.each([
    ["\\2", "does not have"],
    ["\\g<other>", "does not have"],
    ["\\d", "not an escape"],
    ["\\", "nothing to escape"],
  ])("refuses the replacement %s", (template, message) => {
    expectRefusal(() => pythonTemplate(compilePythonRegex("(a)"), template), message);
  });

  test("a pattern too large for a RegExp still matches", { timeout: 30_000 }, () => {
    const text = "a".repeat(33_000);
    expect(compilePythonRegex(text).fullmatch(text)?.[0]).toBe(text);
  });
});

describe("Java", () => {
  // The values were computed by Java 17.
  test.each(readJsonLines("fixtures/java.jsonl", import.meta.url))("$pattern on $text", (row) => {
    const regex = compileJavaRegex(row.pattern);
    expect(groups(regex.search(row.text))).toEqual(row.search);
    expect(groups(regex.fullmatch(row.text))).toEqual(row.fullmatch);
    expect(regex.replace(row.text, javaTemplate(regex, row.template))).toBe(row.replace);
    expect(javaSplit(regex, row.text)).toEqual(row.split);
  });

  test("a plain RegExp keeps no state between tests, and is refused where it would differ", () => {
    const regexp = javaRegExp("(?i)\\p{Alpha}++\\.csv\\z");
    expect(["a.CSV", "a.CSV", "é.csv"].map((name) => regexp.test(name))).toEqual([true, true, false]);
    expectRefusal(() => javaRegExp("(a)?\\1"), "no JavaScript equivalent");
  });

  test.each([
    ["a{", "starts no count"],
    ["(?P<n>a)", "kind of group"],
    ["\\p{InGreek}", "not supported"],
    ["\\G", "not supported"],
    ["(?<=a*)b", "greatest length"],
    ["(a)\\2", "refers to group 2"],
    ["[a&&]", "both sides"],
  ])("refuses %s", (pattern, message) => expectRefusal(() => compileJavaRegex(pattern), message));

  test.each([
    ["$2", "no group 2"],
    ["5$", "needs a group"],
  ])("refuses the replacement %s", (template, message) => {
    expectRefusal(() => javaTemplate(compileJavaRegex("(a)"), template), message);
  });
});
