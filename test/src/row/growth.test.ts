import { execFileSync } from "node:child_process";
import { describe, expect, test, vi } from "vitest";
import { defineStep, runPipeline } from "../../../api/index.ts";
import { collect, inChunks, ndjson, outcome } from "../../support/run.ts";

vi.setConfig({ testTimeout: 120_000 });

const LOAD = ["json_load"];
const around = (line) => `{"n":1}\n${line}\n{"n":2}\n`;
const list = (item, count) => `[${`${item},`.repeat(count - 1)}${item}]`;
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const members = (count) => times(count, (n) => `"m${n}":0`);
const compute = (expression, name = "r") => [
  "druid_transform",
  { transforms: [{ type: "expression", name, expression }] },
];
const DOUBLE = ["join", { columns: ["s", "s"], output_column: "s" }];
const HASH = ["hash", { column: "s" }];
const text = (s) => JSON.stringify({ s });

/** Runs a config in a small heap, and gives its counts. `input` is code, so that the child makes it. */
function inSmallHeap(config, input, megabytes = 128) {
  const script = `
    import { runPipeline } from "eventmill";
    const run = runPipeline(${JSON.stringify(config)}, ${input}, { onReject() {}, dedupe: false });
    for await (const item of run);
    console.log(JSON.stringify(run.stats));`;
  const flags = [`--max-old-space-size=${megabytes}`, "--input-type=module", "-e", script];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: "utf8" }));
}

describe("a record that would grow too large is rejected by its step, and its neighbours go on", () => {
  test.each([
    ["a long key with many members", [["flatten_dict"]], () => `{"${"k".repeat(16_000)}":{${members(80_000)}}}`],
    ["a key too long to hash", [["flatten_dict"]], () => `{"${"k".repeat(20_000)}":{${members(3000)}}}`],
    [
      "a long key in parsed text",
      [["json_load_column", { column: "s" }], ["flatten_dict"]],
      () => text(`{"${"k".repeat(20_000)}":{${members(3000)}}}`),
    ],
    ["a column joined with itself", times(26, () => DOUBLE), () => text("x")],
    ["copies", times(63, (n) => ["deep_copy", { column: "s", new_name: `s${n}` }]), () => text("x".repeat(1_060_000))],
    ["a million columns", [["split_array", { column: "s" }]], () => `{"s":${list(0, 1e6)}}`],
    ["a record of a million columns", [], () => `{${members(1_000_001)}}`],
    ["half a million members", [["flatten_dict"]], () => `{"s":{${members(500_001)}}}`],
    [
      "half a million parameters",
      [["url_query_string_parse", { column: "s" }]],
      () => text(times(500_001, (n) => `p${n}`).join("&")),
    ],
    ["millions of objects", [HASH], () => `{"s":${list("{}", 3e6)}}`],
    ["millions of objects in text", [["json_load_column", { column: "s" }]], () => text(list("{}", 3e6))],
    ["millions of pieces", [["convert_to_array", { column: "s", separator: "," }]], () => text(",".repeat(13e6))],
    [
      "a long replacement",
      [["regex_replace", { column: "s", regex: "x", repl_string: "y".repeat(10_000) }]],
      () => text("x".repeat(10_000)),
    ],
    [
      "a long replacement in each item",
      [["regex_array_replace", { column: "s", regex: "x", repl_string: "y".repeat(100_000) }]],
      () => text(times(1000, () => "x")),
    ],
    ["replace", [compute("replace(s, 'x', s)")], () => text("x".repeat(10_000))],
    ["format", [compute("format(s, 1)")], () => text("%1$9999d".repeat(10_000))],
    ["array_to_string", [compute("array_to_string(a, s)")], () => `{"s":"${"x".repeat(1e4)}","a":${list(0, 1e4)}}`],
    ["concat", [compute(`strlen(concat(${times(70, () => "s")}))`)], () => text("x".repeat(1e6))],
    [
      "millions of objects for a snippet",
      [["code_snippet", { language: "javascript", code: "line.seen = true" }]],
      () => `{"s":${list("{}", 3e6)}}`,
    ],
  ])("%s", async (_name, steps, line) => {
    const { events, rejects, error } = await outcome([LOAD, ...steps], around(line()));
    expect(error).toBeUndefined();
    expect(events.map(({ n }) => n)).toEqual([1, 2]);
    expect(rejects.map(({ code, line, step, position }) => ({ code, line, step, position }))).toEqual([
      { code: "record_too_large", line: 2, step: (steps.at(-1) ?? LOAD)[0], position: `${steps.length + 1}` },
    ]);
  });

  test("in a branch", async () => {
    const branch = [
      "if_then_otherwise",
      { condition: ["starts", { column: "s", prefix: "x" }], then: times(26, () => DOUBLE) },
    ];
    const { rejects, stats } = await outcome([LOAD, branch], around(text("x")));
    expect(rejects).toMatchObject([{ code: "record_too_large", step: "join", position: "2.then.26" }]);
    expect(stats.emitted).toBe(2);
  });

  test("in a step of the user's that takes batches", async () => {
    const batch = (rows) => {
      for (const row of rows) if (row.has("s")) row.set("s", "x".repeat(70e6));
    };
    const steps = [defineStep({ name: "inflate", build: () => ({ batch }) })];
    const { rejects, stats } = await outcome([LOAD, ["inflate"]], around(text("x")), { steps });
    expect(rejects).toMatchObject([{ code: "record_too_large", step: "inflate" }]);
    expect(stats.emitted).toBe(2);
  });
});

test("a higher recordBytes allows more growth, and a lower one no less", async () => {
  const length = async (count, recordBytes) => {
    const config = [LOAD, ...times(count, () => DOUBLE), compute("strlen(s)", "s")];
    return (await outcome(config, text("x"), { limits: { recordBytes } })).events;
  };
  expect(await length(26, 32 << 20)).toEqual([{ s: 2 ** 26 }]);
  expect(await length(25, 100)).toEqual([{ s: 2 ** 25 }]);
});

test("a value that has been replaced no longer counts", async () => {
  const steps = times(40, () => ["lowercase_value", { column: "s" }]);
  const { events } = await outcome(
    [LOAD, ["deep_copy", { column: "s", new_name: "t" }], ...steps],
    text("X".repeat(3e6)),
  );
  expect(events.map(({ s, t }) => [s === "x".repeat(3e6), t === "X".repeat(3e6)])).toEqual([[true, true]]);
});

test("millions of tiny values can be written, but not yielded as objects", async () => {
  const input = around(`{"s":${list("[]", 3e6)}}`);
  expect(await collect(runPipeline([LOAD], input).lines())).toHaveLength(3);
  const { events, rejects } = await outcome([LOAD], input);
  expect(events.length).toBe(2);
  expect(rejects.map(({ code, step }) => [code, step])).toEqual([["record_too_large", "output"]]);
});

describe("records that outgrow their batch give what each gives alone", () => {
  const INFLATE = compute("repeat(s, 3000000)", "big");
  const MEASURE = [compute("strlen(big)", "big")];
  const isEven = ["in_list", { column: "n", value: times(10, (n) => 2 * n) }];
  const snippet = (code) => ["code_snippet", { language: "javascript", code }];
  const wider = { regex: "(x+)+", repl_string: "\\g<0>".repeat(3000) };
  const input = ndjson(times(20, (n) => ({ n: n % 17, s: "x", a: [1, 2], t: "x".repeat(1000) })));

  test.each([
    ["plain steps", [INFLATE, ...MEASURE]],
    ["a filter", [INFLATE, ["filter", { condition: isEven }], ...MEASURE]],
    ["a branch", [["if_then_otherwise", { condition: isEven, then: [INFLATE, ...MEASURE] }], HASH]],
    [
      "a branch that takes batches",
      [["if_then_otherwise", { condition: isEven, then: [INFLATE, snippet("line.n++")] }], ...MEASURE],
    ],
    ["explode before", [["explode", { column: "a" }], INFLATE, ...MEASURE]],
    ["explode after", [INFLATE, ["explode", { column: "a" }], ...MEASURE]],
    [
      "explode in a branch",
      [["if_then_otherwise", { condition: isEven, then: [["explode", { column: "a" }], INFLATE] }], ...MEASURE],
    ],
    ["a snippet", [snippet("line.big = 'x'.repeat(3e6)"), ...MEASURE]],
    ["a regex", [["regex_replace", { column: "t", output_column: "big", ...wider }], ...MEASURE]],
    [
      "a dump that is rewritten and loaded again",
      [
        ["json_dump"],
        ["regex_replace_line", { ...wider, regex: "x{1000}" }],
        ["json_load", { unique_columns: ["n"] }],
        compute("strlen(t)", "t"),
      ],
    ],
    ["head", [INFLATE, ...MEASURE, ["json_dump"], ["head", { sample_size: 9 }]]],
  ])("%s", async (_name, steps) => {
    const seen = ({ items, rejects, error, stats: { bytesRead: _, ...stats } }) => ({ items, rejects, error, stats });
    const together = seen(await outcome([LOAD, ...steps], input));
    expect(together).toMatchObject({ rejects: [], error: undefined });
    expect(together.items.length).toBeGreaterThan(5);
    expect(together).toEqual(seen(await outcome([LOAD, ...steps], inChunks(input, [1000]))));
  });
});

describe("in a small heap", () => {
  const SMALL = `'{"s":"x"}\\n'.repeat(60)`;

  test.each([
    ["repeat", [LOAD, compute("upper(repeat(s, 5000000))")]],
    ["lpad", [LOAD, compute("upper(lpad(s, 5000000, 'y'))")]],
    ["a snippet", [LOAD, ["code_snippet", { language: "javascript", code: "line.s = 'x'.repeat(5e6).toUpperCase()" }]]],
    ["join", [LOAD, ...times(22, () => DOUBLE), ["lowercase_value", { column: "s" }], HASH]],
  ])("a batch of records that each grow through %s comes out whole", (_name, config) => {
    expect(inSmallHeap(config, SMALL)).toMatchObject({ emitted: 60, rejected: 0 });
  });

  test("a query of millions of spaces is read", () => {
    const input = `'{"s":"q=' + '+'.repeat(8e6) + '"}'`;
    expect(inSmallHeap([LOAD, ["url_query_string_parse", { column: "s" }]], input)).toMatchObject({ emitted: 1 });
  });

  test("objects whose keys are indexes take no room for the indexes below", () => {
    const input = `'{"s":[' + '{"999":0.5},'.repeat(50_000) + '0]}'`;
    expect(inSmallHeap([LOAD, HASH], input)).toMatchObject({ emitted: 1 });
  });

  test.each([
    ["sample", []],
    ["tail", [["filter", { condition: ["ends", { column: "id", suffix: "00" }] }]]],
  ])("%s after json_dump keeps its lines, and not their batches", (pick, before) => {
    const config = [
      LOAD,
      compute("upper(repeat(id, 400))"),
      ["omit", { columns: ["r"] }],
      ...before,
      ["json_dump"],
      [pick, { sample_size: 1000 }],
    ];
    const input = `(function* () { for (let n = 0; n < 1e5; n++) yield Buffer.from('{"id":"' + n + '"}\\n'); })()`;
    expect(inSmallHeap(config, input, 64).emitted).toBeGreaterThan(990);
  });
});
