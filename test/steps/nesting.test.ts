import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkConfig, runPipeline, TOKEN } from "../../api/index.ts";
import { check } from "../support/property.ts";
import { collect, ndjson, outcome } from "../support/run.ts";
import { runStep } from "./run-step.ts";

const LOAD = ["json_load"];
const lines = (steps, text) => collect(runPipeline([LOAD, ...steps], text, { dedupe: false, onWarning() {} }).lines());

const scalar = fc.constantFrom(
  "1",
  "-0",
  '"\\u00e9\\n"',
  "5.0",
  "1E3",
  "17.80",
  "18446744073709551615",
  "null",
  "true",
  '"a.b"',
  '"é"',
  "[]",
  '[{"a.b":1.10}]',
);
const objectOf = (keys, value) =>
  fc
    .uniqueArray(fc.tuple(fc.constantFrom(...keys), value), { selector: ([key]) => key, maxLength: 4 })
    .map((members) => `{${members.map(([key, text]) => `"${key}":${text}`).join(",")}}`);
const KEYS = ["7", "a", "b", "ab", "", "é", "__proto__", "constructor"];
const { object } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 4 }, scalar, tie("object")),
  object: objectOf(KEYS, tie("value")),
}));

describe("unflatten_dict", () => {
  test("undoes flatten_dict, byte for byte", () => {
    const params = fc.record({ columns: fc.subarray(KEYS), depth_limit: fc.nat(3) }, { requiredKeys: [] });
    return check(
      fc.asyncProperty(fc.array(object, { minLength: 1 }), params, async (list, given) => {
        // Names that have been met before take a quicker way.
        const events = [...list, ...list];
        const steps = ["flatten_dict", "unflatten_dict"].map((name) => [name, { ...given }]);
        expect(await lines(steps, events.join("\n"))).toEqual(await lines([], events.join("\n")));
      }),
    );
  });

  test("loses no value, and gives the same in any order of columns", () => {
    const event = objectOf(
      ["a", "a.b", "a.b.a", "a.a", "a.", "b.__proto__", "b.__proto__.a"],
      fc.oneof(scalar, object),
    );
    const leaves = (value, name = "") =>
      value?.constructor === Array || typeof value !== "object" || value === null
        ? [`${name}=${JSON.stringify(value)}`]
        : Object.entries(value).flatMap(([key, member]) => leaves(member, `${name}.${key}`));
    return check(
      fc.asyncProperty(event, async (text) => {
        const given = JSON.parse(text);
        const reversed = Object.fromEntries(Object.entries(given).reverse());
        const { events } = await runStep(
          ["unflatten_dict"],
          [given, reversed].map((each) => JSON.stringify(each)),
          { dedupe: false },
        );
        const [first, second] = events.map((line) =>
          leaves(JSON.parse(line.replaceAll('"constructor"', '"c"'))).sort(),
        );
        expect(first).toEqual(leaves(JSON.parse(text.replaceAll('"constructor"', '"c"'))).sort());
        expect(second).toEqual(first);
        expect(Object.keys(JSON.parse(events[1])).sort()).toEqual(Object.keys(JSON.parse(events[0])).sort());
      }),
    );
  });

  test.each([
    ['{"a":1,"a.b":2}', '{"a":1,"a.b":2}', 1],
    ['{"a.b":2,"a":null}', '{"a.b":2,"a":null}', 1],
    ['{"a.b.c":1,"a.b":2,"a.d":3}', '{"a.b.c":1,"a":{"b":2,"d":3}}', 1],
    ['{"a":{"b":1},"a.b":2,"a.c":3}', '{"a":{"b":1,"c":3},"a.b":2}', 1],
    ['{"a.b.d":2,"a":{"b":{"c":1.0}}}', '{"a":{"b":{"c":1.0,"d":2}}}', 0],
    ['{"a.0":1,"n":2,"a.1":3}', '{"a":{"0":1,"1":3},"n":2}', 0],
    ['{"__proto__.x":1,"a.__proto__.y":2}', '{"__proto__":{"x":1},"a":{"__proto__":{"y":2}}}', 0],
  ])("%s gives %s", async (input, output, conflicts) => {
    expect(await runStep(["unflatten_dict"], [input, input], { dedupe: false })).toMatchObject({
      events: [output, output],
      warnings: Array(2 * conflicts).fill("name_conflict"),
    });
    expect([{}.x, {}.y]).toEqual([undefined, undefined]);
  });

  test("a name in columns may have dots of its own", async () => {
    const { events } = await runStep(["unflatten_dict", { columns: ["a.b"] }], '{"a.b.c":1,"a.bc":2,"a.x":3}');
    expect(events).toEqual(['{"a.b":{"c":1},"a.bc":2,"a.x":3}']);
  });

  test("an object that events share is not changed", async () => {
    const config = [["explode", { column: "a.b.n" }], ["unflatten_dict"]];
    const { events } = await outcome(config, [{ a: { b: {} }, "a.b.n": [1, 2] }]);
    expect(events).toEqual([{ a: { b: { n: 1 } } }, { a: { b: { n: 2 } } }]);
  });

  test("a dotted name cannot set an omitted token", async () => {
    const config = [LOAD, ["omit", { columns: [TOKEN] }], ["unflatten_dict"]];
    const events = [1, 2].map((n) => ({ n, [`${TOKEN}.x`]: 1 }));
    expect((await outcome(config, ndjson(events))).items).toEqual(events);
  });

  test("limits.depth holds as it does for loading", async () => {
    const input = ['{"a.b.c":1}', '{"a.b":[]}', '{"a.b.c.d":1}', '{"a.b":[[]]}', `{"${".".repeat(1e6)}":1}`];
    const { events, rejects } = await runStep(["unflatten_dict"], input, { limits: { depth: 3 } });
    expect(events).toEqual(['{"a":{"b":{"c":1}}}', '{"a":{"b":[]}}']);
    expect(rejects.map(({ code }) => code)).toEqual(Array(3).fill("too_deep"));
  });

  test("a record that asks for too many objects is rejected alone", async () => {
    const wide = Object.fromEntries(Array.from({ length: 2600 }, (_, n) => [`k${n}${".a".repeat(200)}`, 1]));
    const { events, rejects } = await outcome([LOAD, ["unflatten_dict"]], ndjson([wide, { "a.b": 1 }]));
    expect(events).toEqual([{ a: { b: 1 } }]);
    expect(rejects).toMatchObject([{ step: "unflatten_dict", code: "record_too_large" }]);
  });
});

describe("hoist", () => {
  /** The object is held as the input's bytes, as a value, and as the text that a path has left. */
  const WAYS = [
    [(o) => o, []],
    [(o) => `[${o}]`, [["explode", { column: "o" }]]],
    [(o) => `{"x":${o}}`, [["rename", { column: ["o", "x"], new_name: "o" }]]],
  ];

  const byKey = ([a], [b]) => (a < b ? -1 : 1);

  test("gives what spreading the object gives", () =>
    check(
      fc.asyncProperty(object, object, fc.constantFrom("", "a", "__"), async (outer, inner, prefix) => {
        const members = Object.entries(JSON.parse(inner)).map(([key, value]) => [prefix + key, value]);
        const expected = [...new Map([...Object.entries(JSON.parse(outer)), ...members])].sort(byKey);
        for (const [wrap, steps] of WAYS) {
          const text = `{"o":${wrap(inner)}${outer === "{}" ? "" : ","}${outer.slice(1)}`;
          const [line] = await lines([...steps, ["hoist", { column: "o", prefix }]], text);
          expect(
            JSON.stringify(
              Object.entries(JSON.parse(line))
                .filter(([key]) => key !== TOKEN)
                .sort(byKey),
            ),
          ).toBe(JSON.stringify(expected));
        }
      }),
    ));

  test.each([
    ['{"o":{"o":{"x":1},"n":1.50},"n":0}', '{"n":1.50,"o":{"x":1}}', []],
    ['{"o":{ "a" : 1, "a" : -0, "b\\u00e9":[ 1E3 ] }}', '{"a":-0,"bé":[1E3]}', []],
    ['{"o":{},"n":1}', '{"n":1}', []],
    ['{"o":null}', '{"o":null}', []],
    ['{"n":1}', '{"n":1}', []],
    ['{"o":[{"a":1}]}', '{"o":[{"a":1}]}', ["wrong_type"]],
    ['{"o":"{}"}', '{"o":"{}"}', ["wrong_type"]],
  ])("%s gives %s", async (input, output, warnings) => {
    expect(await runStep(["hoist", { column: "o" }], input)).toMatchObject({ events: [output], warnings });
  });

  test.each(["", "__ia__"])("no member sets the token, with the prefix %j", async (prefix) => {
    for (const [wrap, steps] of WAYS) {
      const members = [1, 2].map((n) => ({ n, [TOKEN.slice(prefix.length)]: 7 }));
      const text = members.map((o) => `{"o":${wrap(JSON.stringify(o))}}\n`).join("");
      const { items, codes } = await outcome([LOAD, ...steps, ["hoist", { column: "o", prefix }]], text);
      const before = await outcome([LOAD, ...steps], text);
      expect(items).toEqual(before.items.map((item, at) => ({ [`${prefix}n`]: at + 1, [TOKEN]: item[TOKEN] })));
      expect(codes).toEqual(["reserved_name", "reserved_name"]);
    }
  });

  test("a wide object is hoisted, and one past the limit is rejected", async () => {
    const wide = (length) => `{"k1":0,"o":{${Array.from({ length }, (_, n) => `"k${n}":${n}`)}}}\n`;
    const { events, rejects } = await outcome([LOAD, ["hoist", { column: "o" }]], wide(500_001) + wide(50_000));
    expect([Object.keys(events[0]).length, events[0].k1, events[0].k49999]).toEqual([50_000, 1, 49_999]);
    expect(rejects).toMatchObject([{ line: 1, step: "hoist", code: "record_too_large" }]);
  });

  test("check knows that the object goes, and that its members may come", async () => {
    const codesAfter = async (params) =>
      (
        await checkConfig([
          ["hoist", params],
          ["hash", { column: "o" }],
          ["hash", { column: "o_id" }],
        ])
      ).map(({ code }) => code);
    expect(await codesAfter({ column: "o" })).toEqual([]);
    expect(await codesAfter({ column: "o", prefix: "o_" })).toEqual(["removed_column"]);
  });
});

describe("with paths", () => {
  test.each([
    [["hoist", { column: ["a", "o"] }], '{"a":{"o":{"x":1.50,"y":[-0]},"n":1}}', ['{"a":{"n":1},"x":1.50,"y":[-0]}']],
    [["hoist", { column: ["a", -1], prefix: "p" }], '{"a":[1,{"x":2}]}', ['{"a":[1],"px":2}']],
    [["hoist", { column: ["a", "o"] }], '{"a":{"o":5}}', ['{"a":{"o":5}}'], ["wrong_type"]],
    [
      ["unflatten_dict", { columns: [["a", "o"]] }],
      '{"a":{"n":1},"a.o.x.y":2,"a.p":3}',
      ['{"a":{"n":1,"o":{"x":{"y":2}}},"a.p":3}'],
    ],
    [["unflatten_dict", { columns: [["a", 0]] }], '{"a":[{"n":1}],"a.0.x":2}', ['{"a":[{"n":1,"x":2}]}']],
    [["unflatten_dict", { columns: [["a", "o"]] }], '{"a":1,"a.o.x":2}', ['{"a":1,"a.o.x":2}'], ["blocked_path"]],
    [
      ["explode", { column: ["a", "l"] }],
      '{"a":{"l":[1,2.0],"n":1E3}}',
      ['{"a":{"l":1,"n":1E3}}', '{"a":{"l":2.0,"n":1E3}}'],
    ],
    [["explode", { column: ["a", "l"], output_column: ["a", "l"] }], '{"a":{"l":[1]}}', ['{"a":{"l":1}}']],
    [
      ["explode", { column: ["a", "l"], output_column: "i" }],
      '{"a":{"l":[1,2]}}',
      ['{"a":{},"i":1}', '{"a":{},"i":2}'],
    ],
    [["explode", { column: "l", output_column: ["a", "i"] }], '{"l":[1,2]}', ['{"a":{"i":1}}', '{"a":{"i":2}}']],
    [
      ["explode", { column: "l", output_column: ["a", "i"] }],
      '{"l":[1,2],"a":5}',
      ['{"l":[1,2],"a":5}'],
      ["blocked_path"],
    ],
    [["explode", { column: ["a", "l"], keep_empty: false }], '{"a":{"l":[]}}\n{"a":{}}', []],
  ])("%j on %s", async (step, input, events, warnings = []) => {
    expect(await runStep(step, input.split("\n"))).toMatchObject({ events, warnings });
  });

  test("unflatten_dict puts back what flatten_dict took from a path", async () => {
    const text = '{"a":{"n":1,"o":{"x":{"y":1.0},"z":{}}}}';
    const steps = ["flatten_dict", "unflatten_dict"].map((name) => [name, { columns: [["a", "o"]] }]);
    expect(await lines(steps, text)).toEqual(await lines([], text));
  });

  test.each([
    ["hoist", { column: ["a", "*"] }],
    ["explode", { column: ["a", "*"] }],
    ["unflatten_dict", { columns: [["a", "*"]] }],
  ])("%s refuses a wildcard", async (...step) => {
    expect(await checkConfig([step])).toMatchObject([{ message: expect.stringContaining("many values") }]);
  });
});
