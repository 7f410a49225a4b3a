import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { worstSteps } from "../../../../src/lib/regex/cost.ts";
import { fitsNative } from "../../../../src/lib/regex/fits-native.ts";
import { RegexInterpreter } from "../../../../src/lib/regex/interpreter.ts";
import { Machine } from "../../../../src/lib/regex/machine.ts";
import { isAscii, NativeMatcher } from "../../../../src/lib/regex/native.ts";
import { PythonParser } from "../../../../src/lib/regex/python/parser.ts";
import { check } from "../../../support/property.ts";

const atom = fc.constantFrom("a", "a", "b", ".", "[^a]", "\\w", "\\S", "(?:\\b)", "(?:$)", "(?<=a)", "(?:\\1)");
const quantifier = fc.constantFrom("", "", "", "*", "+", "?", "*?", "??", "++", "{2}", "{0,2}");
const opener = fc.constantFrom("(", "(", "(?:", "(?>", "(?=", "(?!", "(?i:");
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));

function source(depth) {
  const item = depth === 0 ? atom : fc.oneof(atom, joined(opener, source(depth - 1), fc.constant(")")));
  const branch = fc.string({ unit: joined(item, quantifier), maxLength: 3 });
  return fc.oneof(branch, joined(branch, fc.constant("|"), branch));
}

const patterns = joined(fc.constantFrom("(a?)", "()", "(a)?"), source(2)).map((text) => new PythonParser(text).parse());
const groups = (match) => match && [match.index, ...match];

test("a pattern that fits a RegExp matches there as it does in the interpreter", () => {
  const texts = fc.string({ unit: fc.constantFrom(..."aaabA \né😀"), maxLength: 6 });
  const modes = fc.constantFrom("search", "match", "fullmatch", "advance");
  check(
    fc.property(patterns, texts, modes, (pattern, text, mode) => {
      fc.pre(fitsNative(pattern.tree));
      const native = new NativeMatcher(pattern.tree, mode, isAscii(text));
      expect(groups(native.exec(text, 0))).toEqual(groups(new RegexInterpreter(pattern, mode).exec(text, 0)));
    }),
  );
});

test("a search never branches more often than the cost bound allows", () => {
  const branch = vi.spyOn(Machine.prototype, "branch");
  const texts = joined(fc.constantFrom("a".repeat(24), "ab".repeat(12), "b".repeat(24)), fc.constantFrom("", " "));
  check(
    fc.property(patterns, texts, (pattern, text) => {
      const bound = worstSteps(pattern.tree, text.length, "anywhere");
      fc.pre(bound < 1e6);
      branch.mockClear();
      new RegexInterpreter(pattern, "search").test(text);
      new RegexInterpreter(pattern, "fullmatch").test(text);
      expect(branch.mock.calls.length).toBeLessThanOrEqual(bound);
    }),
  );
  branch.mockRestore();
});
