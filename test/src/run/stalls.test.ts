import { describe, expect, test, vi } from "vitest";
import { defineStep, runPipeline } from "../../../api/index.ts";
import { compareNumbers, numberFromJson, readNumber } from "../../../src/lib/values/numbers.ts";
import { collect, inChunks, ndjson, outcome } from "../../support/run.ts";

vi.setConfig({ testTimeout: 60_000 });

const LOAD = ["json_load"];
const SLOW = "^(a+)+$";
const limits = { regexMs: 60, snippetMs: 60 };
const hostile = (count) => Array.from({ length: count }, (_, n) => ({ n, s: `${"a".repeat(64)}!` }));
const compute = (expression) => ["druid_transform", { transforms: [{ type: "expression", name: "r", expression }] }];
const REWRITE = ["regex_replace_line", { regex: "(a+)+b", repl_string: "" }];
const IN_EXPRESSION = ["expression", { expression: `regexp_like(s, '${SLOW}')` }];
const FOREVER = { language: "javascript", code: "(() => { for (;;); })()" };

describe.each([
  ["regex_replace", [LOAD, ["regex_replace", { column: "s", regex: SLOW, repl_string: "" }]]],
  ["a regex condition", [LOAD, ["filter", { condition: ["regex_match", { column: "s", pattern: SLOW }] }]]],
  ["regex_load", [["regex_load", { regex: '.*?"(?P<s>(a+)+)' }]]],
  ["regex_replace_line", [REWRITE, LOAD]],
  ["regex_replace_line after tail", [["tail", { sample_size: 6 }], REWRITE, LOAD]],
  ["regex_replace_line after json_dump", [LOAD, ["json_dump"], REWRITE]],
  ["a regex in an expression", [LOAD, compute(`regexp_like(s, '${SLOW}')`)]],
  ["a regex in a branch", [LOAD, ["if_then_otherwise", { condition: IN_EXPRESSION, then: [["flatten_dict"]] }]]],
  ["validate", [LOAD, ["validate", { schema: { properties: { s: { type: "string", pattern: SLOW } } } }]]],
  ["code_snippet", [LOAD, ["code_snippet", FOREVER]]],
  ["bool_eval", [LOAD, ["filter", { condition: ["bool_eval", FOREVER] }]]],
])("records that time out in %s", (_name, config) => {
  /** Calls `onTurn` from a timer, with the number of timeouts that have been waited out since its last call. */
  async function watched(onTurn, options = {}) {
    // The clock of CPU time is read before and after each run under the whole limit, and at no other time.
    const clock = vi.spyOn(process, "threadCpuUsage" in process ? "threadCpuUsage" : "cpuUsage");
    let counted = 0;
    const look = () => {
      onTurn(clock.mock.calls.length / 2 - counted);
      counted = clock.mock.calls.length / 2;
    };
    const timer = setInterval(look, 1);
    try {
      return await outcome(config, ndjson(hostile(6)), { limits, ...options });
    } finally {
      look();
      clearInterval(timer);
      clock.mockRestore();
    }
  }

  test("let a timer run after each", async () => {
    let busyTurns = 0;
    const { rejects } = await watched((timeouts) => {
      if (timeouts > 0) busyTurns++;
    });
    expect(rejects.map(({ line }) => line)).toEqual([1, 2, 3, 4, 5, 6]);
    expect(busyTurns).toBeGreaterThanOrEqual(6);
  });

  test("are not waited for after an abort", async () => {
    const controller = new AbortController();
    let busyTurns = 0;
    const abort = (timeouts) => {
      if (timeouts === 0) return;
      busyTurns++;
      controller.abort(new Error("stop"));
    };
    const { error, rejects } = await watched(abort, { signal: controller.signal });
    expect(error).toMatchObject({ message: "stop" });
    expect(rejects.length).toBeLessThan(2);
    expect(busyTurns).toBe(1);
  });
});

test("a timer runs within a batch of records that are each slow, but within every limit", async () => {
  const order = [];
  const work = () => {
    if (order.push("record") === 1) setTimeout(() => order.push("timer"));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 4);
  };
  const steps = [defineStep({ name: "slow", build: () => work })];
  await runPipeline([["slow"]], hostile(100), { steps }).toArray();
  expect(order.slice(0, 60)).toContain("timer");
});

test.each([[1], [100], [100_000]])("lines that a rewrite puts off keep their place, in chunks of %i", async (size) => {
  const bad = `${"a".repeat(64)}!`;
  const input = `n,s\n1,ab\n2,${bad}\n3,"x\n\nab y"\n4,${bad}\n5,ab`;
  const { events, rejects } = await outcome([REWRITE, ["csv_load"]], inChunks(input, [size]), { limits });
  expect(events).toEqual([
    { n: "1", s: "" },
    { n: "3", s: "x\n\n y" },
    { n: "5", s: "" },
  ]);
  expect(rejects.map(({ line, raw }) => [line, raw])).toEqual([
    [3, `2,${bad}`],
    [7, `4,${bad}`],
  ]);
});

describe("an integer of very many digits", () => {
  const DIGITS = "7".repeat(50_000);
  const lines = async (steps, input) =>
    (await collect(runPipeline([LOAD, ...steps], input).lines())).map((line) => line.replace(/,"__ia.*/, ""));

  test("is never made a bigint on its way to the output", async () => {
    const made = vi.spyOn(globalThis, "BigInt");
    const steps = [
      ["cast", { columns: { a: "int" } }],
      [
        "if_then_otherwise",
        { condition: ["gt", { column: "b", value: 5 }], then: [["cast", { columns: { b: "string" } }]] },
      ],
    ];
    const written = await lines(steps, `{"a":" -00${DIGITS}","b":${DIGITS}}`);
    const long = made.mock.calls.filter(([value]) => `${value}`.length > 100).length;
    made.mockRestore();
    expect(written).toEqual([`{"a":-${DIGITS},"b":"${DIGITS}"`]);
    expect(long).toBe(0);
  });

  test("is yielded as any long integer is", async () => {
    const config = [LOAD, ["cast", { columns: { a: "int" } }]];
    expect((await outcome(config, `{"a":"${DIGITS}"}`)).events).toEqual([{ a: BigInt(DIGITS) }]);
    expect((await outcome(config, `{"a":"${DIGITS}"}`, { int64: "string" })).events).toEqual([{ a: DIGITS }]);
  });

  test("compares exactly", () => {
    const texts = [
      `-1${DIGITS}`,
      `-${DIGITS}`,
      `-${"9".repeat(400)}`,
      "5",
      "9".repeat(400),
      DIGITS,
      `${DIGITS.slice(1)}8`,
    ];
    for (const [i, left] of texts.entries())
      for (const [j, right] of texts.entries()) {
        expect(Math.sign(compareNumbers(left, numberFromJson(right)))).toBe(Math.sign(i - j));
        expect(Math.sign(compareNumbers(BigInt(left), right))).toBe(Math.sign(i - j));
      }
    expect(readNumber(`${"0".repeat(50_000)}12345678901234567890`)).toBe(12345678901234567890n);
  });

  test("equals only itself", async () => {
    const then = [["add_label", { column: "same", label: "yes" }]];
    const config = [
      LOAD,
      ["if_then_otherwise", { condition: ["equals", { column: "a", value: BigInt(DIGITS) }], then }],
    ];
    const { events } = await outcome(config, `{"a":${DIGITS}}\n{"a":"+${DIGITS}"}\n{"a":${DIGITS}1}`);
    expect(events.map(({ same }) => same)).toEqual(["yes", "yes", undefined]);
  });
});

test.each([
  ["array_overlap(a, b)", 0],
  ["array_overlap(a, array_append(b, 1998))", 1],
  ["array_contains(a, array_slice(a, 100))", 1],
  ["array_contains(a, array_append(a, 1))", 0],
  ["trim('abxba', concat(repeat('b', 100), 'a'))", "x"],
  ["reverse('a🚀b')", "b🚀a"],
  ["strlen(replace(repeat('ab', 5000), 'b', 'cd'))", 15_000],
])("%s, done the way that suits long values", async (expression, r) => {
  const a = Array.from({ length: 1000 }, (_, n) => 1998 - 2 * n);
  const { events } = await outcome([compute(expression)], [{ a, b: a.map((n) => n + 1) }]);
  expect(events[0].r).toBe(r);
});

test("long text, which is changed a piece at a time, gives what short text gives", async () => {
  const steps = [
    ["url_query_string_parse", { column: "q" }],
    ["remove_punctuation", { column: "p" }],
  ];
  const { events } = await outcome(steps, [
    { q: `a=${"é+%C3%A9%ff%".repeat(10_000)}`, p: "\u{10100}x\u{1F680}".repeat(20_000) },
  ]);
  expect(events[0].q.a === "é é\ufffd%".repeat(10_000)).toBe(true);
  expect(events[0].p === "x\u{1F680}".repeat(20_000)).toBe(true);
});

const EXPLODE_AND_MATCH = [["explode", { column: "s" }], compute(`regexp_like(s, '${SLOW}')`)];
const inBranch = (then) => [["if_then_otherwise", { condition: ["contains", { column: "s" }], then }]];

test.each([
  ["in a branch", inBranch(EXPLODE_AND_MATCH), 0],
  ["from an inner branch", inBranch([...inBranch([EXPLODE_AND_MATCH[0]]), EXPLODE_AND_MATCH[1]]), 0],
  ["of a wide record", EXPLODE_AND_MATCH, 2000],
])("a timer runs between the timeouts of exploded events %s", async (_, steps, width) => {
  const record = Object.fromEntries(Array.from({ length: width }, (_, n) => [`c${n}`, n]));
  record.s = hostile(6).map(({ s }) => s);
  const clock = vi.spyOn(process, "threadCpuUsage" in process ? "threadCpuUsage" : "cpuUsage");
  const seen = new Set();
  const timer = setInterval(() => seen.add(clock.mock.calls.length), 1);
  try {
    expect((await outcome([LOAD, ...steps], ndjson([record]), { limits })).rejects).toHaveLength(6);
  } finally {
    clearInterval(timer);
    clock.mockRestore();
  }
  expect(seen.size).toBeGreaterThanOrEqual(5);
});
