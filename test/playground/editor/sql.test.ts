import { expect, test } from "vitest";
import { runPipeline } from "../../../api/index.ts";
import { AGGREGATE_NAMES } from "../../../dialects/druid/sql/functions/aggregate-names.ts";
import { SCALAR_FUNCTIONS } from "../../../dialects/druid/sql/functions/index.ts";
import { FUNCTIONS, KEYWORDS, RESERVED, spellColumn } from "../../../playground/editor/sql/words.ts";

test("every function is offered", () => {
  expect(FUNCTIONS.toSorted()).toEqual([...AGGREGATE_NAMES, ...Object.keys(SCALAR_FUNCTIONS)].sort());
});

test("a column is spelled so that SQL reads it", async () => {
  const names = [...new Set([...RESERVED, ...KEYWORDS, ...FUNCTIONS]), "a b", 'a"b', "a.b", "1st", "größe"];
  const paths = [...names.map((name) => [name.toLowerCase()]), ["o", "from"], ["o", "it's"], ["o", "items", 0]];
  const event = { ...Object.fromEntries(paths.map(([name]) => [name, 7])), o: { from: 7, "it's": 7, items: [7] } };
  const config = paths.map((path, index) => ["set", { column: `out${index}`, expression: spellColumn(path) }]);
  const results = [];
  for await (const out of runPipeline([["json_load"], ...config], [Buffer.from(JSON.stringify(event))]))
    results.push(...paths.map((path, index) => [path, out[`out${index}`]]));
  expect(results).toEqual(paths.map((path) => [path, 7]));
  expect(spellColumn(["user_id"])).toBe("user_id");
  expect(spellColumn(["items", "*"])).toBeUndefined();
});
