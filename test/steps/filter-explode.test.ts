import { expect, test } from "vitest";
import { runPipeline, TOKEN } from "../../api/index.ts";
import { runStep } from "./run-step.ts";

test("filter takes a condition that works on batches", async () => {
  const condition = ["regex_match", { column: "a", pattern: "(x+x+)+y" }];
  const input = ['{"a":"xxy"}', `{"a":"${"x".repeat(60)}"}`, '{"a":"z"}'];
  expect(await runStep(["filter", { condition }], input, { limits: { regexMs: 30 } })).toMatchObject({
    events: ['{"a":"xxy"}'],
    stats: { read: 3, emitted: 1, filtered: 1, rejected: 1 },
  });
});

test.each([
  [{}, '{"a":[1.0,null,[2]],"b":1}', ['{"a":1.0,"b":1}', '{"a":null,"b":1}', '{"a":[2],"b":1}']],
  [{ output_column: "c" }, '{"a":[1,1]}', ['{"c":1}', '{"c":1}']],
  [{ output_column: "c" }, '{"a":[]}', ['{"a":[]}']],
  [{}, '{"b":1}', ['{"b":1}']],
])("explode %j on %s", async (params, input, events) => {
  expect(await runStep(["explode", { column: "a", ...params }], input)).toMatchObject({
    events,
    warnings: [],
    stats: { added: events.length - 1 },
  });
});

test("explode leaves what is not an array, with a warning", async () => {
  expect(await runStep(["explode", { column: "a" }], '{"a":"xy"}')).toMatchObject({
    events: ['{"a":"xy"}'],
    warnings: ["wrong_type"],
  });
});

test("an exploded event's token is the hash of its parent's and its index, and a repeated parent adds none", async () => {
  const line = '{"a":[1,1]}';
  const [parent] = await runPipeline([["json_load"]], [line]).toArray();
  const keys = [0, 1].map((index) => ({ key: `${parent[TOKEN]}:${index}` }));
  const hashed = await runPipeline([["hash", { column: "key" }]], keys).toArray();
  const children = await runPipeline([["json_load"], ["explode", { column: "a" }]], [line, line]).toArray();
  expect(children.map((child) => child[TOKEN])).toEqual(hashed.map(({ key }) => key));
});
