import fc from "fast-check";
import { expect, test } from "vitest";
import { replaceEach, replaceText } from "../../../src/lib/values/replace-each.ts";
import { check } from "../../support/property.ts";

test("long text is replaced as the built-in methods would", () => {
  const end = fc.string({ unit: fc.constantFrom(..."aab😀") });
  const spell = (match, group, at) => `<${match} ${group} ${at}>`;
  return check(
    fc.property(end, end, (first, last) => {
      const text = `${first}${"x".repeat(70_000)}${last}`;
      expect(replaceText(text, "aa", "a")).toBe(text.replaceAll("aa", "a"));
      expect(replaceEach(text, /a(b)?/g, spell)).toBe(text.replace(/a(b)?/g, spell));
    }),
  );
});
