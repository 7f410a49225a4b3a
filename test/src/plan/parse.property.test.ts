import fc from "fast-check";
import { expect, test } from "vitest";
import { ConfigError } from "../../../src/lib/errors.ts";
import { parseLiteral } from "../../../src/plan/text/literal.ts";
import { check } from "../../support/property.ts";

const exactOnly = (_, value) => (typeof value === "number" && Math.abs(value) >= 2 ** 53 ? 0.5 : value);

test("JSON reads as JSON.parse reads it, with or without a comment", () => {
  check(
    fc.property(fc.jsonValue({ stringUnit: "binary" }), fc.constantFrom("", " # note"), (value, comment) => {
      const text = JSON.stringify(value, exactOnly, comment.length);
      expect(parseLiteral(text + comment)).toEqual(JSON.parse(text));
    }),
  );
});

test("any text gives a value, or a ConfigError with a place inside the text", () => {
  const piece = fc.constantFrom(..."[]{}(),:'\"\\#\n\r r0x1_.e-+uU😀", "'''", "None");
  check(
    fc.property(fc.string({ unit: piece, maxLength: 20 }), (text) => {
      try {
        parseLiteral(text);
      } catch (error) {
        expect(error).toBeInstanceOf(ConfigError);
        const [{ line, column }] = error.diagnostics;
        expect([...text.split(/\r\n?|\n/)[line - 1]].length + 1).toBeGreaterThanOrEqual(column);
      }
    }),
  );
});
