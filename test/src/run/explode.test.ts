import { execFileSync } from "node:child_process";
import { Writable } from "node:stream";
import { expect, test } from "vitest";
import { compileOrThrow } from "../../../api/compile-config.ts";
import { runPipeline, TOKEN } from "../../../api/index.ts";
import { PipelineRun } from "../../../src/run/run.ts";
import { collect, ndjson, outcome } from "../../support/run.ts";

const LOAD = [["json_load"]];
const range = (length) => Array.from({ length }, (_, n) => n);
const explode = (column) => ["explode", { column }];
const label = (column) => ["add_label", { column, label: "x" }];
/** Heavy enough that a few dozen copies fill a batch. */
const pad = "p".repeat(100_000);

const RECORDS = ndjson([
  { a: range(3), b: range(2) },
  { a: range(90), b: range(3), pad },
  { a: "no array" },
  { a: range(2), b: range(70), pad },
  { a: range(2), b: range(70), pad },
  { b: range(60), pad, n: 1.5 },
]);

test.each([
  ["in a row", [label("first"), explode("a"), label("between"), explode("b"), label("last")]],
  [
    "around a filter and a step that takes batches",
    [
      explode("a"),
      ["filter", { condition: ["not_equals", { column: "a", value: 1 }] }],
      ["regex_replace", { column: "pad", regex: "^pp", repl_string: "q" }],
      explode("b"),
      ["validate", { schema: { properties: { b: { not: { const: 2 } } } } }],
    ],
  ],
  [
    "in branches",
    [
      [
        "if_then_otherwise",
        {
          condition: ["contains", { column: "a" }],
          then: [explode("a"), label("then")],
          otherwise: [explode("b"), label("otherwise")],
        },
      ],
      explode("b"),
      label("last"),
    ],
  ],
])("events that are made late equal those made at once: %s", async (_, steps) => {
  const config = [...LOAD, ...steps, ["omit", { columns: ["pad"] }]];
  const results = [];
  // An observer has every event made at once.
  for (const observer of [{}, undefined]) {
    const rejects = [];
    const options = { onReject: ({ line, code }) => rejects.push({ line, code }), onWarning() {} };
    const run = new PipelineRun(compileOrThrow(config, {}), RECORDS, options, { observer });
    results.push({ lines: await collect(run.lines()), rejects, stats: run.stats });
  }
  expect(results[0].lines.length).toBeGreaterThan(200);
  expect(results[1]).toEqual(results[0]);
});

test("an array of half a million items is an honest record", async () => {
  const run = runPipeline([...LOAD, explode("a")], ndjson([{ a: range(500_000) }, { a: [7] }]));
  await run.writeTo(new Writable({ write: (_chunk, _, done) => done() }));
  expect(run.stats).toMatchObject({ read: 2, added: 499_999, emitted: 500_001 });
});

test("the first of a trillion events comes in a small heap", () => {
  const script = `
    import { runPipeline } from "eventmill";
    const list = Array.from({ length: 1000 }, (_, n) => n);
    const steps = [..."abcd"].map((column) => ["explode", { column }]);
    for await (const { a, b, c, d } of runPipeline(steps, [{ a: list, b: list, c: list, d: list }])) {
      if (c === 20) { console.log(a, b, c, d); break; }
    }`;
  const flags = ["--max-old-space-size=96", "--input-type=module"];
  expect(execFileSync(process.execPath, [...flags, "-e", script], { encoding: "utf8" })).toBe("0 0 20 0\n");
});

test("head after json_dump stops within a record's events", async () => {
  const config = [...LOAD, explode("a"), ["json_dump"], ["head", { sample_size: 2 }]];
  const { items, stats } = await outcome(config, ndjson([{ a: range(100), pad }]));
  expect(items.map((line) => Object.keys(JSON.parse(line)))).toEqual(Array(2).fill(["a", "pad", TOKEN]));
  expect(stats).toMatchObject({ read: 1, added: 1, emitted: 2 });
});
