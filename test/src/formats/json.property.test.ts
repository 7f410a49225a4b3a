import fc from "fast-check";
import { expect, test } from "vitest";
import { runPipeline, stringify, TOKEN } from "../../../api/index.ts";
import { parseJson } from "../../../src/lib/values/parse-json.ts";
import { toPlain } from "../../../src/lib/values/plain.ts";
import { check } from "../../support/property.ts";
import { collect, outcome, withoutToken } from "../../support/run.ts";

const space = fc.constantFrom("", "", "", " ", "\t", "  ");
const piece = fc.oneof(
  fc.constantFrom("a", "b", "é", "日本", "🚀", " ", "{", "]", ",", ":", "\u007f", "\u2028", "0123456789abcdefghij"),
  fc.constantFrom('\\"', "\\\\", "\\/", "\\n", "\\t", "\\u0041", "\\u00e9", "\\ud83d", "\\ude80", "\\u0000"),
);
const string = fc.array(piece, { maxLength: 6 }).map((pieces) => `"${pieces.join("")}"`);
const key = fc.oneof(
  string,
  fc.constantFrom('"a"', '"\\u0061"', '"b"', '"__proto__"', '"length"', '"1"', `"${"k".repeat(600)}"`),
);
const number = fc.oneof(
  fc.integer().map(String),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value.toExponential()),
  fc.constantFrom("0", "5.0", "17.80", "1E3", "-0.0", "1e-7", "999999999999999", "9007199254740991"),
);
const spaced = (inner) => fc.tuple(space, inner, space).map((parts) => parts.join(""));
const { object } = fc.letrec((tie) => ({
  value: spaced(
    fc.oneof({ maxDepth: 4 }, string, number, fc.constantFrom("true", "false", "null"), tie("array"), tie("object")),
  ),
  array: fc.tuple(fc.array(tie("value"), { maxLength: 3 }), space).map(([items, gap]) => `[${items.join(",")}${gap}]`),
  object: fc
    .tuple(fc.array(fc.tuple(spaced(key), tie("value")), { maxLength: 5 }), space)
    .map(([members, gap]) => `{${members.map((member) => member.join(":")).join(",")}${gap}}`),
}));

const damaged = fc
  .tuple(
    object,
    fc.nat(),
    fc.nat(2),
    fc.constantFrom("", '"', "\\", "{", "}", "[", "]", ",", ":", "0", "-", ".", "e", "t", "\u0001", "\0", "u"),
  )
  .map(([text, place, cut, inserted]) => {
    const characters = [...text];
    characters.splice(place % characters.length, cut, inserted);
    return characters.join("");
  });

/** `JSON.parse` itself, but with each key read apart, since from Node 24 it can misread an escaped one. */
function oracle(text) {
  JSON.parse(text);
  const keys = [];
  const numbered = text.replace(/("(?:\\.|[^"\\])*")(\s*:)?/g, (string, quoted, colon) =>
    colon ? `"k${keys.push(JSON.parse(quoted)) - 1}":` : string,
  );
  return JSON.parse(numbered, (_, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).map(([name, member]) => [keys[name.slice(1)], member]))
      : value,
  );
}

function parsed(line) {
  try {
    const value = oracle(line);
    return typeof value === "object" && value !== null && !Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Doubles, as `JSON.parse` has them. */
const rounded = (value) => oracle(stringify(value).replace(/(?<=[:,[])"(-?[\d.]+[eE]\+?\d{3,})"/g, "null"));
const sameText = (value) => oracle(JSON.stringify(value));

test("the scanner accepts and reads what JSON.parse does", () =>
  check(
    fc.asyncProperty(fc.array(fc.oneof(spaced(object), damaged), { maxLength: 8 }), async (all) => {
      // NULs and BOMs that start a line are skipped before the scanner sees it.
      const lines = all.map((line) => line.replace(/^[\0\uFEFF]+/, "")).filter((line) => line.trim() !== "");
      const { events, rejects } = await outcome([["json_load"]], Buffer.from(lines.join("\n")), { dedupe: false });
      expect(events.map(rounded)).toEqual(lines.map(parsed).filter(Boolean).map(sameText));
      expect(rejects.map(({ raw }) => raw)).toEqual(lines.filter((line) => !parsed(line)));
    }),
  ));

test.each([[[]], [[["deep_copy", { column: "a", new_name: "a" }]]]])(
  "an escaped key is not taken for an earlier one, after %j",
  async (steps) => {
    const keys = ["\\", "\n", '"', "\t"];
    const lines = keys.map((key) => JSON.stringify({ a: { first: 0, [key]: 1 } }));
    const { events } = await outcome([["json_load"], ...steps], lines);
    expect(events.map(({ a }) => Object.keys(a)[1])).toEqual(keys);
  },
);

test("the writer's text reads back as the input did", () =>
  check(
    fc.asyncProperty(fc.array(object, { maxLength: 8 }), async (lines) => {
      const written = await collect(runPipeline([["json_load"]], lines, { dedupe: false }).lines());
      expect(written.map((line) => withoutToken(oracle(line)))).toEqual(lines.map(oracle));
      expect(written.every((line) => line.includes(TOKEN))).toBe(true);
    }),
  ));

test("the exact parser agrees with JSON.parse", () =>
  check(
    fc.property(fc.oneof(object, damaged), (text) => {
      let expected: unknown;
      try {
        expected = oracle(text);
      } catch {
        expect(() => parseJson(text)).toThrow(SyntaxError);
        return;
      }
      expect(rounded([toPlain(parseJson(text), "bigint")])).toEqual(sameText([expected]));
    }),
  ));

test("integers of any size are exact, as objects and as text", () =>
  check(
    fc.asyncProperty(fc.bigInt({ min: -(10n ** 40n), max: 10n ** 40n }), fc.nat(130), async (big, shift) => {
      const value = big >> BigInt(shift);
      const line = `{"a":${value},"b":[${value}]}`;
      const exact = Number.isSafeInteger(Number(value)) ? Number(value) : value;
      expect((await outcome([["json_load"]], line)).events).toEqual([{ a: exact, b: [exact] }]);
      const config = [["json_load"], ["split_array", { column: "b" }], ["omit", { columns: [TOKEN, "b"] }]];
      expect(await collect(runPipeline(config, line).lines())).toEqual([`{"a":${value},"b.0":${value}}`]);
    }),
  ));
