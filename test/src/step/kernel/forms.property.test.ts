import fc from "fast-check";
import { expect, test } from "vitest";
import { check } from "../../../support/property.ts";
import { ndjson, outcome } from "../../../support/run.ts";
import { FORMS } from "./forms.ts";
import { checkForm, expectSameAsRows } from "./same-as-rows.ts";

test.each(Object.keys(FORMS))("the kernel gives what rows give: %s", (name) => checkForm(FORMS[name], 150));

test("the kernel spells a product as its shortest text", () => {
  const cents = fc.integer({ min: -1e9, max: 1e9 }).map((count) => count / 100);
  const events = fc.array(fc.record({ a: cents, b: fc.integer({ min: 1, max: 999 }) }), {
    minLength: 300,
    maxLength: 300,
  });
  const config = [
    ["json_load"],
    ["multiply", { column: "a", multiplier: "b", output_column: "product" }],
    ["divide", { column: "a", divisor: "b" }],
  ];
  return check(
    fc.asyncProperty(events, async (list) => void (await expectSameAsRows(config, ndjson(list)))),
    { numRuns: 30 },
  );
});

test.each([
  [
    "lines outgrow the room for them",
    Array.from({ length: 20 }, (_, n) => ["deep_copy", { column: "a", new_name: `c${n}` }]),
    { a: "x".repeat(110_000) },
  ],
  [
    "a row is very wide",
    [["flatten_dict"]],
    { a: Object.fromEntries(Array.from({ length: 4200 }, (_, n) => [`k${n}`, n])) },
  ],
  ["objects are nested deep", [["flatten_dict"]], JSON.parse(`${'{"":'.repeat(40)}1${"}".repeat(40)}`)],
  [
    "a regex backtracks for long",
    [["regex_extract", { column: "a", regex: "(?:a|aa)*(c)?", output_columns: ["c"] }]],
    { a: `${"a".repeat(18)}b` },
  ],
  [
    "a regex fills its stack",
    [["regex_extract", { column: "a", regex: "(?:a|(b))*", output_columns: ["c"] }]],
    { a: "ab".repeat(3000) },
  ],
])("the kernel leaves records to the rows where %s", async (_, steps, event) => {
  const text = ndjson(
    Array.from({ length: JSON.stringify(event).length > 5000 ? 5 : 100 }, (_, n) => ({ n, ...event })),
  );
  expect(await expectSameAsRows([["json_load"], ...steps], text)).toBeLessThan(1);
});

test("values that outgrow the room for a batch are the same", async () => {
  const doubling = Array(13).fill(["join", { columns: ["a", "a"], output_column: "a" }]);
  const text = ndjson(Array.from({ length: 100 }, (_, n) => ({ a: `${n}` })));
  expect(await expectSameAsRows([["json_load"], ...doubling, ["hash", { column: "a" }]], text)).toBe(1);
});

test("a column that is missing throughout gets its hint from late rows", async () => {
  const text = ndjson(Array.from({ length: 140_000 }, (_, n) => (n < 100_000 ? { n } : { n, User: "x" })));
  const config = [["json_load"], ["lowercase_value", { column: "user" }]];
  const { warnings } = await outcome(config, text);
  expect(warnings.map(({ message }) => message)).toEqual(['no event had the column "user". Did you mean "User"?']);
});

test("the hints for two missing columns do not depend on the order in which steps meet rows", async () => {
  const second = ["filter", { condition: ["not_", { condition: ["lte", { column: "y", value: "" }] }] }];
  const branch = { condition: ["in_list", { column: "x", value: [] }], then: [], otherwise: [second] };
  const config = [["json_load"], ["if_then_otherwise", branch]];
  const text = ndjson([{}, { first: 1 }, {}, { second: 1 }, {}]);
  await expectSameAsRows(config, text);
  expect((await outcome(config, text)).warnings.map(({ message }) => message)).toEqual(
    ["x", "y"].map((name) => `no event had the column "${name}". The events have "first", "second".`),
  );
});

test("nor do the hints for two missing paths", async () => {
  const lower = (...column) => ["lowercase_value", { column }];
  const rename = ["rename", { column: ["a", "first"], new_name: ["a", "renamed"] }];
  const config = [["json_load"], lower("a", "x"), rename, lower("a", "y")];
  const text = ndjson([{ a: { first: 1 } }, { a: { second: 1 } }]);
  await expectSameAsRows(config, text);
  expect((await outcome(config, text)).warnings.map(({ message }) => message)).toEqual(
    ["x", "y"].map((key) => `no event had the column ["a", "${key}"]. "a" has "first", "second", "renamed".`),
  );
});
