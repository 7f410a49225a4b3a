import { describe, expect, test } from "vitest";
import { checkConfig, defineStep, runPipeline, TOKEN } from "../../api/index.ts";
import { trace } from "../../authoring/index.ts";
import { collect, ndjson, outcome } from "../support/run.ts";

const LOAD = ["json_load"];
const omit = (...columns) => ["omit", { columns }];
const keep = (...columns) => ["keep", { columns }];
const rename = (column, new_name) => ["rename", { column, new_name }];
const label = (column, value = 1) => ["add_label", { column, label: value }];
const after = (steps, event, options) => outcome([LOAD, ...steps], ndjson([event]), options);

describe("steps", () => {
  test.each([
    [omit(["a", 0], ["a", 2], ["a", -1]), { a: [0, 1, 2, 3, 4] }, { a: [1, 3] }],
    [omit(["a", 0], ["a", "*", "*"]), { a: [[1], [2]] }, { a: [[]] }],
    [omit(["a", "*"]), { a: [1, 2] }, { a: [] }],
    [omit(["a", "*", "*", "b"]), { a: [[{ b: 1, c: 2 }], null, []] }, { a: [[{ c: 2 }], null, []] }],
    [omit("a.b", ["*"]), { "a.b": 1, a: { b: 2 }, "*": 3 }, { a: { b: 2 } }],
    [keep("id", ["a", "b"]), { id: 1, a: { b: 2, c: 3 }, d: 4 }, { id: 1, a: { b: 2 } }],
    [keep(["a", "b"], "a"), { a: { b: 2, c: 3 } }, { a: { b: 2, c: 3 } }],
    [keep(["a", "*", "b"]), { a: [{ b: 1, c: 2 }, { c: 3 }, "x"] }, { a: [{ b: 1 }, {}, null] }],
    [keep(["a", -1], ["a", 0, "b"]), { a: [{ b: 1, c: 2 }, 5, 6] }, { a: [{ b: 1 }, 6] }],
    [rename(["a", "b"], ["c", "d"]), { a: { b: 1 } }, { a: {}, c: { d: 1 } }],
    [rename("a", ["a", "b"]), { a: "text" }, { a: { b: "text" } }],
    [rename(["a", "b"], "a"), { a: { b: 1, c: 2 } }, { a: 1 }],
    [rename(["a", -1], ["a", 1]), { a: [1, 2] }, { a: [1, 2] }],
    [rename(["a", 0], ["a", 1, "b"]), { a: [1, {}] }, { a: [{ b: 1 }] }],
    [["deep_copy", { column: ["a", -1, "b"], new_name: "c" }], { a: [{ b: 1 }] }, { a: [{ b: 1 }], c: 1 }],
    [["lowercase_value", { column: ["a", "*"], output_column: ["a", "*"] }], { a: ["X", null] }, { a: ["x", null] }],
    [["lowercase", { columns: [["a", "B"]] }], { a: { B: 1 }, B: 2 }, { a: { b: 1 }, B: 2 }],
    [["flatten_dict", { columns: [["a", "b"]] }], { a: { b: { c: { d: 1 } }, e: {} } }, { a: { e: {} }, "a.b.c.d": 1 }],
    [["split_array", { column: ["a", "b"] }], { a: { b: [7] } }, { a: { b: [7] }, "a.b.0": 7 }],
    [
      ["split_array", { column: "a", output_columns: ["x", ["y", "z"]] }],
      { a: [1, 2] },
      { a: [1, 2], x: 1, y: { z: 2 } },
    ],
    [
      ["multiply", { column: ["a", "*"], multiplier: ["b", "c"] }],
      { a: [1, 2], b: { c: 3 } },
      { a: [3, 6], b: { c: 3 } },
    ],
    [["join", { columns: [["a", 0], "b"], output_column: ["a", 1] }], { a: [1, 2], b: 3 }, { a: [1, "13"], b: 3 }],
    [["cast", { columns: [{ column: ["a", "*"], type: "bool" }] }], { a: ["yes", 0] }, { a: [true, false] }],
    [["json_load_column", { column: ["a", "*"] }], { a: ['{"b":1}'] }, { a: [{ b: 1 }] }],
    [
      ["regex_replace", { column: ["a", "*"], regex: "(?=x)", repl_string: "-" }],
      { a: ["x", null, "yx"] },
      { a: ["-x", null, "y-x"] },
    ],
    [
      ["regex_array_replace", { column: ["a", "*"], regex: "x", repl_string: "y" }],
      { a: [["x", null], null, ["xx"]] },
      { a: [["y", null], null, ["yy"]] },
    ],
    [
      ["regex_extract", { column: ["a", "b"], regex: "(.).", output_columns: [["a", "c"]] }],
      { a: { b: "xy" } },
      { a: { b: "xy", c: "x" } },
    ],
    [["lookup", { column: ["a", "id"], table: [{ id: 1, name: "x" }] }], { a: { id: 1 } }, { a: { id: 1 }, name: "x" }],
    [
      [
        "lookup",
        { column: "id", table: [{ k: { id: 1 }, a: { b: 2, c: 3 } }], key: ["k", "id"], columns: [["a", "b"]] },
      ],
      { id: 1 },
      { id: 1, a: { b: 2 } },
    ],
  ])("%j", async (step, event, expected) => {
    expect(await after([step], event)).toMatchObject({ warnings: [], rejects: [], error: undefined });
    expect((await after([step], event)).events).toEqual([expected]);
    expect((await outcome([step], [event])).events).toEqual([expected]);
  });

  test.each([
    [label(["a", "b"]), { a: "x" }, '["a", "b"] cannot be written: "a" holds text, not an object'],
    [label(["a", "b"]), { a: null }, '"a" holds null, not an object'],
    [label(["a", "b"]), { a: [] }, '"a" holds an array, not an object'],
    [label(["a", 0]), { a: { 0: 1 } }, '"a" holds an object, not an array'],
    [label(["a", "b", 0]), {}, '["a", "b"] is missing, and only objects are made'],
    [label(["a", 1]), { a: [0] }, "has the length 1"],
    [label(["a", -2]), { a: [0] }, "has the length 1"],
    [label([TOKEN, "a"]), {}, "the token has no members"],
    [rename(["a", "b"], ["c", "d"]), { a: { b: 1 }, c: 2 }, '"c" holds a number'],
    [rename("a", ["a", 0]), { a: [1] }, 'an item of "a" itself'],
  ])("%j is blocked in %j", async (step, event, words) => {
    const { events, warnings } = await after([step], event);
    expect(events).toEqual([event]);
    expect(warnings).toMatchObject([{ code: "blocked_path", step: step[0], message: expect.stringContaining(words) }]);
  });

  test.each([omit(["to", "*", "email"]), ["hash", { column: ["to", "*", "email"] }]].map((step) => [step]))(
    "%j warns of a wildcard that meets no array",
    async (step) => {
      const { warnings } = await after([step], { to: { email: "a@example.com" } });
      expect(warnings[0]).toMatchObject({ code: "wrong_type", message: expect.stringContaining("not an array") });
    },
  );

  test.each([
    [[0], [1], [[1, 2], "x", "y"], (item) => [item, "y"]],
    [[0], [1], [[1, 2], "x"], (item) => [item]],
    [[0], [-2], [[1, 2], "x", "y"], (item) => [item, "y"]],
    [[-1], [-2], ["x", "y", [1, 2]], (item) => ["x", item]],
    [[1], [0], ["x", [1, 2], "y"], (item) => [item, "y"]],
    [[-3], [1, "b"], [[1, 2], {}, {}], (item) => [{ b: item }, {}]],
    [[0, 0], [1, 1], [[[1, 2]], ["x", "y"]], (item) => [[], ["x", item]]],
    [[0], [0, "b"], [[1, 2], "x"], (item) => [{ b: item }, "x"]],
  ])("explode from the item %j to %j counts the items as it found them", async (from, to, a, expected) => {
    const step = ["explode", { column: ["a", ...from], output_column: ["a", ...to] }];
    const { events, warnings } = await after([step], { a });
    expect(events).toEqual([{ a: expected(1) }, { a: expected(2) }]);
    expect(warnings).toEqual([]);
  });

  test("a change to one exploded event, or to a table's value, reaches no other", async () => {
    const steps = [
      ["lookup", { column: "id", table: [{ id: 1, shop: { name: "x" } }] }],
      ["explode", { column: ["order", "items"] }],
      [
        "if_then_otherwise",
        {
          condition: ["equals", { column: ["order", "items"], value: 1 }],
          then: [omit(["shop", "name"], ["order", "n"])],
        },
      ],
    ];
    expect((await after(steps, { id: 1, order: { items: [1, 2], n: 2 } })).events).toEqual([
      { id: 1, order: { items: 1 }, shop: {} },
      { id: 1, order: { items: 2, n: 2 }, shop: { name: "x" } },
    ]);
  });

  test("__proto__ is an ordinary key", async () => {
    const { events } = await after([label(["a", "__proto__", "polluted"])], {});
    expect(JSON.stringify(events)).toBe('[{"a":{"__proto__":{"polluted":1}}}]');
    expect({}.polluted).toBeUndefined();
  });

  test("a write past limits.depth rejects the record", async () => {
    const steps = [rename("a", ["b", "c"])];
    expect((await after(steps, { a: [[1]] }, { limits: { depth: 4 } })).rejects).toEqual([]);
    const { rejects } = await after(steps, { a: [[1]] }, { limits: { depth: 3 } });
    expect(rejects).toMatchObject([{ code: "too_deep", step: "rename" }]);
  });

  test.each([
    [[["dictionary_replace", { column: ["a", "*"], mapping: { 1: "x".repeat(1 << 20) } }]]],
    [Array.from({ length: 8 }, (_, n) => ["deep_copy", { column: "b", new_name: ["b", `k${n}`] }])],
  ])("an event that grows without bound is rejected", async (steps) => {
    const { rejects } = await after(steps, { a: Array(100).fill(1), b: { text: "x".repeat(1 << 20) } });
    expect(rejects).toMatchObject([{ code: "record_too_large" }]);
  });
});

describe.each([
  ["in the kernel", []],
  ["as rows", [["merge_keys", { column_1: "a", column_2: "a", output_column: "key" }]]],
])("spelling, %s", (_, first) => {
  const lineOf = async (steps, line) =>
    (await collect(runPipeline([LOAD, ...first, ...steps, omit("key", TOKEN)], line, { onWarning() {} }).lines()))[0];
  const SIBLINGS = '"z":[1.0,1e5,-0,18446744073709551615,0.123456789012345678901234567890],"2":"\\u00e9\\/","1":1E+2';

  test("what is not on the path stays as it was written", async () => {
    const steps = [omit(["a", "x"]), ["lowercase_value", { column: ["a", "y"] }], rename("a", ["b", "c"])];
    expect(await lineOf(steps, `{"a": {"x": 1, ${SIBLINGS}, "y": "Y"}}`)).toBe(`{"b":{"c":{${SIBLINGS},"y":"y"}}}`);
  });

  test("a key is found however it is escaped, and no earlier value of it gets through", async () => {
    const line = '{"a":{"t":{"email":"1"},"t":{"\\u0065mail":"2","email":"3","n":1}}}';
    expect(await lineOf([omit(["a", "t", "email"])], line)).toBe('{"a":{"t":{"n":1}}}');
    expect(await lineOf([["hash", { column: ["a", "e"] }]], '{"a":{"e":"secret","e":null}}')).toBe('{"a":{"e":null}}');
  });
});

test("a token depends on the key columns' values, and not on where they lie", async () => {
  const tokenOf = async (unique_columns, event) =>
    (await outcome([["json_load", { unique_columns }]], ndjson([event]))).items[0][TOKEN];
  expect(await tokenOf([["user"], ["trans"]], { user: "u1", trans: "x1" })).toBe(6073597307750309666n);
  expect(
    await tokenOf(
      [
        ["a", "user"],
        ["b", -1],
      ],
      { a: { user: "u1" }, b: [0, "x1"] },
    ),
  ).toBe(6073597307750309666n);
});

describe("configs", () => {
  test.each([
    [rename(["a", "*"], "b"), ["column"], '"*" is for omit, keep'],
    [["hash", { column: ["a", "*"], output_column: "b" }], ["column"], "stands for many values"],
    [label(["a", "*", "b"]), ["column"], "stands for many values"],
    [["unique_token", { columns: ["a", ["b", "*"]] }], ["columns", 1], "stands for many values"],
    [
      ["filter", { condition: ["gt", { column: ["a", "*"], value: 1 }] }],
      ["condition", 1, "column"],
      "a condition tests one",
    ],
    [label([]), ["column", 0], "is missing"],
    [label([0, "a"]), ["column", 0], "must be text"],
    [label(["a", 1.5]), ["column", 1], "whole number"],
    [omit(["a", null]), ["columns", 0, 1], "must be text in quotes or a number"],
    [["cast", { columns: [{ column: "a", type: "date" }] }], ["columns", 0, "type"], '"int"'],
  ])("%j is an error", async (step, place, words) => {
    expect(await checkConfig([LOAD, step])).toMatchObject([
      { severity: "error", path: [1, 1, ...place], message: expect.stringContaining(words) },
    ]);
  });

  const read = (column) => ["hash", { column }];
  test.each([
    [[omit(["a", "b"]), read(["a", "b", "c"])], 'no event has ["a", "b", "c"] here'],
    [[rename("a", ["x", "y"]), read(["a", "b"])], 'It is now ["x", "y", "b"]'],
    [[keep(["a", "b"]), read(["a", "c"])], "did not keep it"],
    [[label(["a", "b"]), read("a.b")], 'makes ["a", "b"]'],
    [[label(["a", "user_id"]), read(["a", "userId"])], 'makes ["a", "user_id"]'],
    [[omit(["a", "b"]), read(["a", "c"]), read("a")]],
    [[omit(["a", 0]), read(["a", 0])]],
    [[keep(["a", "*", "b"]), read(["a", 0, "b"]), read("a")]],
    [[omit("a"), label(["a", "b"]), read("a")]],
    [[omit(["a", "b"]), ["json_load_column", { column: "a" }], read(["a", "b"])]],
    [[["deep_copy", { column: ["user", "id"], new_name: "user_id" }], omit(["user", "id"])]],
  ])("check of %j", async (steps, words) => {
    const messages = (await checkConfig([LOAD, ...steps])).map(({ message }) => message);
    expect(messages).toEqual(words ? [expect.stringContaining(words)] : []);
  });
});

describe("reports", () => {
  test.each([
    [["traits", "emial"], 'no event had the column ["traits", "emial"]. Did you mean ["traits", "email"]?'],
    [["trats", "email"], 'Did you mean ["traits", "email"]?'],
    [["traits", "zip"], '"traits" has "email".'],
    [["x", "y"], 'Did you mean the name "x.y"?'],
    [["list", "0"], "an integer an index"],
    ["traits.email", 'A name is not a path: write ["traits", "email"].'],
  ])("a missing %j gets a hint", async (column, words) => {
    const { warnings } = await after([["hash", { column }]], { traits: { email: "e" }, "x.y": 1, list: [1] });
    expect(warnings).toMatchObject([{ code: "missing_column", message: expect.stringContaining(words) }]);
  });

  test("a path that only a late, filtered event has is not missing", async () => {
    const events = Array.from({ length: 30_000 }, (_, n) => (n === 25_000 ? { n: -1, a: { b: 1 } } : { n, a: {} }));
    const config = [
      LOAD,
      ["filter", { condition: ["gte", { column: "n", value: 0 }] }],
      ["hash", { column: ["a", "b"] }],
    ];
    expect((await outcome(config, ndjson(events))).warnings).toEqual([]);
  });

  test("a redacted warning names the path, and no value", async () => {
    const { warnings } = await after(
      [["lowercase_value", { column: ["a", "b"] }]],
      { a: { b: 4711 } },
      { redact: true },
    );
    expect(warnings[0].message).toContain('(column ["a", "b"]; wrong_type, redacted)');
    expect(warnings[0].message).not.toContain("4711");
  });

  test("a trace shows the paths that changed", async () => {
    const config = [LOAD, ["lowercase_value", { column: ["a", "*", "b"] }], rename(["a", 0, "b"], ["a", 0, "c"])];
    const [, lowered, renamed] = (await trace(config, ndjson([{ a: [{ b: "X" }, { b: "y" }] }]))).records[0].steps;
    expect(lowered.read).toEqual({ '["a", "*", "b"]': ["X", "y"] });
    expect(lowered.changed).toEqual({ '["a", 0, "b"]': { from: "X", to: "x" } });
    expect([renamed.removed, renamed.added]).toEqual([{ '["a", 0, "b"]': "x" }, { '["a", 0, "c"]': "x" }]);
  });

  test.each([
    [["a", "*"], "stands for many values"],
    [[], "a path is a column's name"],
    [["a", 0.5], "whole numbers"],
  ])("a custom step cannot get %j", async (column, words) => {
    const steps = [defineStep({ name: "mine", build: () => (row) => void row.get(column) })];
    expect((await after([["mine"]], { a: [] }, { steps })).rejects[0].message).toContain(words);
  });
});
