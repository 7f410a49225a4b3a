import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { compile, defineStep, files, runPipeline } from "../../api/index.ts";
import { outcome } from "../support/run.ts";

describe("a path in place of the content", () => {
  test.each([
    [[["csv_load"]], "data/orders.csv", 'files("data/orders.csv")'],
    [[["csv_load"]], ["a.csv", "b.csv"], "files([…])"],
    [[["json_load"]], "logs/*.ndjson", 'files("logs/*.ndjson")'],
    [[["gunzip"], ["json_load"]], "./e.json.gz", 'files("./e.json.gz")'],
    [[["parquet_load"]], "C:\\data\\e.parquet", "files("],
  ])("%j on %j warns", async (config, input, advice) => {
    const { warnings } = await outcome(config, input);
    expect(warnings[0]).toMatchObject({ code: "path_as_content", message: expect.stringContaining(advice) });
  });

  test.each([["file\na.csv"], ["id,a.csv"], ["GET /a.json"], [["file", "a.csv"]], [[]]])(
    "%j does not",
    async (input) => {
      expect((await outcome([["csv_load"]], input)).codes).not.toContain("path_as_content");
    },
  );

  test("a URL object is told what to do", () => {
    expect(() => runPipeline([["json_load"]], new URL(import.meta.url))).toThrow("files(fileURLToPath(url))");
  });
});

describe("files", () => {
  test.each([[["README.md", "LICENSE"]], [[["README.md"], ["LICENSE"]]], [[]], [[new URL(import.meta.url)]]])(
    "refuses the arguments %j",
    (args) => expect(() => files(...args)).toThrow("one path or an array"),
  );

  test("can be mapped over paths", () => {
    expect(["README.md", "LICENSE"].flatMap(files).map(({ name }) => name)).toEqual(["README.md", "LICENSE"]);
  });

  test("says that it takes no URL", () => {
    expect(() => files(import.meta.url)).toThrow("give a local path");
  });
});

describe("a config", () => {
  test.each(["config", "./configs/clicks.json", "C:\\configs\\a.config"])("that is the path %s", (path) => {
    expect(() => compile(path)).toThrow("looks like a path. Pass the config itself");
  });

  test("with a function for a condition", () => {
    expect(() => compile([["filter", { condition: () => true }]])).toThrow("defineCondition");
  });
});

describe("a row used as a plain object", () => {
  const run = (work, event) => outcome([["own"]], [event], { steps: [defineStep({ name: "own", build: () => work })] });

  test.each([
    [(row) => Object.assign(row, { total: 2 }), 'row.set("total", value)'],
    [(row) => row.set("double", row.n * 2), 'row.get("n")'],
  ])("rejects the record: %s", async (work, advice) => {
    const { events, rejects } = await run(work, { n: 1 });
    expect(events).toEqual([]);
    expect(rejects[0].message).toContain(advice);
  });

  test("can still be logged, whatever its columns are called", async () => {
    const event = { toJSON: 1, href: 2, constructor: 3 };
    const { events } = await run((row) => [inspect(row), JSON.stringify(row), `${row}`, row.absent], event);
    expect(events).toEqual([event]);
  });
});
