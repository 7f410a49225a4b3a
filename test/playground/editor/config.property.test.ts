import fc from "fast-check";
import { expect, test } from "vitest";
import { reference } from "../../../cli/playground/engine/reference.ts";
import { addStep } from "../../../playground/editor/config/add-step.ts";
import { callNames } from "../../../playground/editor/config/places.ts";
import { suggestAt } from "../../../playground/editor/config/suggestions.ts";
import { scan } from "../../../playground/editor/config/syntax.ts";
import { moveSpan } from "../../../playground/editor/spans.ts";
import { parseLiteral } from "../../../src/plan/text/literal.ts";
import { check } from "../../support/property.ts";

const JSON_VALUES = ['"a"', '"#]"', String.raw`"a\/b"`, String.raw`"\\/\""`, "-1.5e3", "12345678901234567890", "null"];
const PYTHON_VALUES = [
  "'\"['",
  String.raw`r"\d\""`,
  "'''a\n# b'''",
  "'a' \"b\"",
  "(1,)",
  "('a')",
  "0x1F",
  "True",
  "()",
];
const JSON_GAPS = ["", " ", "\n", "\n  ", "\n\t"];
const PYTHON_GAPS = [" # it's \"]\n", '\n  # ["off"],\n  ', "\\\n"];

/** Configs with a branch at step 1, in every layout. */
const configs = fc.boolean().chain((isJson) => {
  const gap = fc.constantFrom(...JSON_GAPS, ...(isJson ? [] : PYTHON_GAPS));
  const spaced = (text) => fc.tuple(gap, text, gap).map((parts) => parts.join(""));
  const value = fc.constantFrom(...JSON_VALUES, ...(isJson ? [] : PYTHON_VALUES));
  const step = spaced(value).map((text) => `["add_label", {"label":${text}}]`);
  const list = (first) =>
    fc
      .tuple(fc.tuple(...first.map(spaced)), fc.array(spaced(step), { maxLength: 3 }), fc.boolean(), gap, fc.boolean())
      .map(([head, rest, hasComma, end, isTuple]) => {
        const items = [...head, ...rest];
        const inside = items.join(",") + (hasComma && !isJson && items.length > 0 ? "," : "") + end;
        return isTuple && !isJson && (hasComma || items.length !== 1) ? `(${inside})` : `[${inside}]`;
      });
  const branch = list([step]).map((steps) => `["if_then_otherwise", {"then": ${steps}}]`);
  return spaced(fc.oneof(list([]), list([branch])));
});

function plain({ kind, text, members }) {
  if (kind === "list") return members.map(({ value }) => plain(value));
  if (kind === "object") return Object.fromEntries(members.map(({ key, value }) => [key.text, plain(value)]));
  return kind === "string" ? text : parseLiteral(text);
}

const commentsOf = (text) =>
  scan(text).tokens.flatMap(({ kind, start, end }) => (kind === "comment" ? text.slice(start, end) : []));

/** A config with a stretch cut out, and something typed there. */
const halfTyped = fc
  .tuple(configs, fc.nat(), fc.nat(6), fc.constantFrom("", ...`"'[]{}(),:#\\r1`))
  .map(([text, at, cut, typed]) => [text.slice(0, at % text.length), text.slice((at % text.length) + cut)].join(typed));

test("the scanner reads whatever the parser reads, and to the same value", () => {
  check(
    fc.property(fc.oneof(configs, halfTyped), (text) => {
      const { root, isBroken } = scan(text);
      let parsed: unknown;
      try {
        parsed = parseLiteral(text);
      } catch {
        return fc.pre(false);
      }
      expect([isBroken, plain(root)]).toEqual([false, parsed]);
    }),
  );
});

test("in half-typed text, every suggestion replaces a stretch at the cursor", () => {
  const known = { reference: reference(), columns: [["a"], ["a", "b"]] };
  check(
    fc.property(halfTyped, fc.nat(), (text, offset) => {
      const [syntax, at] = [scan(text), offset % (text.length + 1)];
      const { from, suggestions } = suggestAt(syntax, at, known);
      expect(from).toBeLessThanOrEqual(at);
      expect(suggestions.filter(({ start, end }) => start > at || end < at || end > text.length)).toEqual([]);
      expect(callNames(syntax, known.reference).filter(({ end }) => end > text.length)).toEqual([]);
    }),
  );
});

test("adding a step adds that step, and keeps all else", () => {
  const steps = fc.constantFrom(String.raw`["new", {"a": "\/\\/"}]`, "['new']", '["new", {\n  "a": 1\n}]');
  check(
    fc.property(configs, steps, fc.constantFrom(undefined, "1", "1.then.1"), (before, step, after) => {
      const expected = parseLiteral(before);
      const list = after === "1.then.1" ? expected[0]?.[1].then : expected;
      const addition = addStep(scan(before), step, after);
      if (after !== undefined && !list?.length) return void expect(addition).toBeUndefined();
      list.splice(after === undefined ? list.length : 1, 0, parseLiteral(step));

      const text = addition.edits.reduceRight(
        (edited, { from, to = from, insert }) => edited.slice(0, from) + insert + edited.slice(to),
        before,
      );
      expect(parseLiteral(text)).toEqual(expected);
      expect(commentsOf(text)).toEqual(commentsOf(before));
      expect(parseLiteral(text.slice(addition.span.start, addition.span.end))).toEqual(parseLiteral(step));
      expect(scan(text).isJson).toBe(scan(before).isJson && scan(step).isJson);
    }),
  );
});

test("a span follows its text through an edit elsewhere, whatever the line breaks", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "b", "\n") });
  check(
    fc.property(text, text, text, fc.boolean(), fc.boolean(), (head, tail, other, isBefore, isWindows) => {
      const older = `${head}<here>${tail}`.replaceAll("\n", isWindows ? "\r\n" : "\n");
      const current = isBefore ? `${other}<here>${tail}` : `${head}<here>${other}`;
      const span = { start: older.indexOf("<"), end: older.indexOf(">") + 1 };
      const { start, end } = moveSpan(span, older, current);
      expect(current.slice(start, end)).toBe("<here>");
      expect(moveSpan(span, older, head + tail)).toBeUndefined();
    }),
  );
});
