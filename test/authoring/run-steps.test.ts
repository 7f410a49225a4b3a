import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { defineStep, runPipeline, TOKEN } from "../../api/index.ts";
import * as testing from "../../authoring/index.ts";

const { runSteps } = testing;
const RENAME = ["rename", { column: "a", new_name: "b" }];
const GZIPPED = [["gunzip"], ["decode"], ["json_load"], RENAME, ["json_dump"]];

test("the subpath exports three functions", () => {
  expect(Object.keys(testing).sort()).toEqual(["runConfigTests", "runSteps", "trace"]);
});

test.each([
  ["one event", { a: 1 }],
  ["events", [{ a: 1 }]],
  ["text", '{"a": 1}\n'],
  ["lines", ['{"a": 1}']],
])("%s can be given to event steps and to a whole config", async (_, input) => {
  expect(await runSteps([RENAME], input)).toEqual([{ b: 1 }]);
  expect(await runSteps(GZIPPED, input)).toEqual([{ b: 1 }]);
  expect(await runSteps(JSON.stringify(GZIPPED), input)).toEqual([{ b: 1 }]);
});

test("bytes go through every step", async () => {
  expect(await runSteps(GZIPPED, gzipSync('{"a": 1}'))).toEqual([{ b: 1 }]);
  await expect(runSteps(GZIPPED, Buffer.from('{"a": 1}'))).rejects.toMatchObject({ code: "not_compressed" });
});

test.each([[["regex_load", { regex: "(?P<a>x)" }]], [["csv_load"]], [["parquet_load"]]])(
  "events enter after %j",
  async (load) => {
    expect(await runSteps([load, RENAME], [{ a: 1 }])).toEqual([{ b: 1 }]);
  },
);

test("events are keyed by the load step's unique_columns", async () => {
  const events = [1, 2].map((n) => ({ id: "x", n }));
  expect(await runSteps([["json_load", { unique_columns: ["id"] }]], events)).toEqual([events[0]]);
});

test("no input gives no events", async () => {
  expect(await runSteps([RENAME], [])).toEqual([]);
  expect(await runSteps(GZIPPED, "")).toEqual([]);
});

test("a config that ends in a line step gives lines", async () => {
  expect(await runSteps([["head", { sample_size: 1 }]], "a\nb\n")).toEqual(["a"]);
});

test("tokens come when asked for, and are those of a real run", async () => {
  const [real] = await runPipeline(GZIPPED, gzipSync('{"a": 1}')).toArray();
  expect(await runSteps(GZIPPED, '{"a": 1}', { tokens: true })).toEqual([{ b: 1, [TOKEN]: real[TOKEN] }]);
});

test("a reject fails the call unless onReject takes it", async () => {
  const lines = ['{"a": 1}', "oops"];
  await expect(runSteps([RENAME], lines)).rejects.toMatchObject({ name: "RecordError", reject: { line: 2 } });
  const rejects = [];
  expect(await runSteps([RENAME], lines, { onReject: ({ raw }) => rejects.push(raw) })).toEqual([{ b: 1 }]);
  expect(rejects).toEqual(["oops"]);
});

test("a bad config or option rejects the promise", async () => {
  await expect(runSteps([["renam"]], [])).rejects.toMatchObject({ code: "bad_config" });
  await expect(runSteps([RENAME], [], { token: true })).rejects.toMatchObject({ code: "bad_option" });
});

test("a user's own steps run", async () => {
  const mark = defineStep({ name: "mark", build: () => (row) => row.set("marked", true) });
  expect(await runSteps([["mark"]], {}, { steps: [mark] })).toEqual([{ marked: true }]);
});
