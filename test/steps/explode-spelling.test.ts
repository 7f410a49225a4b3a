import fc from "fast-check";
import { expect, test } from "vitest";
import { runPipeline, TOKEN } from "../../api/index.ts";
import { check } from "../support/property.ts";
import { collect } from "../support/run.ts";

const run = (steps, text) => runPipeline([["json_load"], ...steps], text, { dedupe: false, onWarning() {} });
const lines = async (steps, text) =>
  (await collect(run(steps, text).lines())).map((line) => line.replace(new RegExp(`,?"${TOKEN}":\\d+`), ""));
const VERBATIM = ["explode", { column: "l", keep_empty: false }];
const NUMBERS = ["1.0", "1e5", "-0", "-0.0", "-0e1", "1e-0", "1.10", "18446744073709551617", `0.${"123".repeat(10)}`];

test.each(NUMBERS)("%s keeps its spelling through explode, hoist and a change by path", async (number) => {
  const text = `{"e":${number},"l":[{"n":${number},"p":{"x":"A","n":[${number}]}}]}`;
  const rest = [
    ["hoist", { column: "l" }],
    ["lowercase_value", { column: ["p", "x"] }],
  ];
  for (const keep_empty of [false, true]) {
    const explode = ["explode", { column: "l", keep_empty }];
    expect(await lines([explode, ...rest], text)).toEqual([
      `{"e":${number},"n":${number},"p":{"x":"a","n":[${number}]}}`,
    ]);
    expect(await lines([explode], `{"l":[${number}]}`)).toEqual([`{"l":${number}}`]);
  }
});

test("without keep_empty: false, an item is written anew, as in the first release", async () => {
  const text = '{"l":[{"b":"\\u00e9\\/[-0]","1":1e-0,"a":1,"a":-0.0}]}';
  expect(await lines([["explode", { column: "l" }]], text)).toEqual(['{"l":{"1":1e-0,"b":"é/[-0]","a":-0.0}}']);
});

// "~" stands where white space may.
const scalar = fc.constantFrom(...NUMBERS, "7", "null", "true", '""', '"é"', '"\\u00e9"', '"a\\\\"', '"\\"],{ "');
const { value } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, tie("array"), tie("object")),
  array: fc.array(tie("value"), { maxLength: 3 }).map((items) => `[~${items.join("~,~")}~]`),
  object: fc
    .array(fc.tuple(fc.constantFrom("b", "1", "__proto__", "\\u0061"), tie("value")), { maxLength: 3 })
    .map((members) => `{~${members.map(([key, json]) => `"${key}"~:~${json}`).join(",")}~}`),
}));
const arrays = fc.array(value, { maxLength: 5 });
const space = fc.constantFrom("", " ", "\t ");

test("with keep_empty: false, items keep their JSON, wherever they come from and go", () =>
  check(
    fc.asyncProperty(arrays, space, async (items, gap) => {
      const array = `[~${items.join("~,~")}~]`.replaceAll("~", gap);
      const each = (wrap) => items.map((item) => wrap(item.replaceAll("~", "")));
      const explode = (params) => [["explode", { keep_empty: false, ...params }]];
      expect(await lines([VERBATIM], `{"l":${array}}`)).toEqual(each((item) => `{"l":${item}}`));
      expect(await lines(explode({ column: ["a", "l"] }), `{"a":{"l":${array}}}`)).toEqual(
        each((item) => `{"a":{"l":${item}}}`),
      );
      expect(await lines(explode({ column: "l", output_column: ["a", "i"] }), `{"a":{},"l":${array}}`)).toEqual(
        each((item) => `{"a":{"i":${item}}}`),
      );
    }),
  ));

test("items that stay JSON have the tokens and hashes of parsed ones", () => {
  const after = fc.constantFrom([], [["hash", { column: "l" }]], [["unique_token", { columns: ["l"] }]]);
  // An integer -0 would keep the array from being parsed.
  const parsable = arrays.filter((items) => items.length > 0 && !/(^|,|~)-0($|[,~])/.test(`${items}`));
  return check(
    fc.asyncProperty(parsable, space, after, async (items, gap, steps) => {
      const text = `{"l":[${items}]}`.replaceAll("~", gap);
      const events = async (first) => JSON.stringify(await run([first, ...steps], text).toArray());
      expect(await events(VERBATIM)).toBe(await events(["explode", { column: "l" }]));
    }),
  );
});

test("items keep their JSON when a record's events are made a window at a time", async () => {
  const envelope = `"e":"${"x".repeat(100_000)}"`;
  const items = Array.from({ length: 200 }, (_, at) => `{"z":-0,"${at}":"\\u00e9"}`);
  expect(await lines([VERBATIM, ["omit", { columns: ["e"] }]], `{"l":[${items}],${envelope}}`)).toEqual(
    items.map((item) => `{"l":${item}}`),
  );
});
