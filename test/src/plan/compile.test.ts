import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { ConfigError, checkConfig, compile, defineCondition, defineStep, runPipeline } from "../../../api/index.ts";
import { numbered, outcome } from "../../support/run.ts";

function problems(config, options = {}) {
  try {
    compile(config, options);
  } catch (error) {
    expect(error).toBeInstanceOf(ConfigError);
    return error.diagnostics;
  }
  return [];
}

test("every problem is listed, with its place in the text", () => {
  const text = `[
  ["json_laod"],
  ["rename", {"colum": "a", "new_name": "b"}],
  ["if_then_otherwise", {"condition": ["equal", {}], "then": [["omit", {"columns": "a"}]], "otherwise": 1}],
]`;
  expect(problems(text).map(({ position, line, code, message }) => [position, line, code, message])).toEqual([
    ["1", 2, "unknown_step", 'unknown step "json_laod". Did you mean "json_load"?'],
    ["2", 3, "unknown_parameter", 'unknown parameter "colum". Did you mean "column"?'],
    ["3", 4, "bad_parameter", '"otherwise" must be a list, not 1.'],
    ["3", 4, "unknown_condition", 'unknown condition "equal". Did you mean "equals"?'],
    ["3.then.1", 4, "bad_parameter", '"columns" must be a list, not "a". Write ["a"].'],
  ]);
});

test.each([
  [{}, /list of steps/],
  [["json_load"], /two pairs of brackets/],
  [[["decode"], "json_load"], /write \["json_load"\]/],
  [[["rename", "a", "b"]], /one object of parameters/],
  [[["rename", { column: "a" }]], /missing parameter "new_name"/],
  [[["equals", { column: "a", value: 1 }]], /That is a condition/],
  [[["head", { sample_size: 1.5 }]], /whole number/],
  [[["csv_load", { delimiter: "\\t" }]], /one character/],
  [[["csv_load", { primary_header: ["a", "a"] }]], /twice/],
  [[["decode"], ["gunzip"]], /start of the config/],
  [[["decode"], ["lowercase"], ["lowercase"]], /json_load or csv_load before it/],
  [[["json_load"], ["head", { sample_size: 1 }]], /before json_load/],
  [[["json_load"], ["csv_load"]], /already loaded/],
  [[["json_load"], ["json_dump"], ["lowercase"]], /before json_dump/],
  [[["if_then_otherwise", { condition: ["contains", { column: "a" }], then: [["json_dump"]] }]], /top level/],
])("%j has one problem", (config, message) => {
  expect(problems(config)).toMatchObject([{ message: expect.stringMatching(message) }]);
});

test("None stands for a parameter's default", () => {
  expect(problems('[["csv_load", {"escapechar": None}]]')).toEqual([]);
});

test("checkConfig reports without throwing", async () => {
  expect(await checkConfig("[[")).toMatchObject([{ severity: "error", line: 1 }]);
  expect(await checkConfig([["json_load"]])).toEqual([]);
});

test.each([
  [() => runPipeline([], [], { onreject() {} }), /Did you mean "onReject"/],
  [() => runPipeline([], [], { limits: { depth: 0 } }), /limits.depth/],
  [() => runPipeline([], [], { dedupe: new Set() }), /store/],
  [() => compile([]).run([], { allowCode: true }), /pass it to compile/],
])("a bad option is refused: %#", (call, message) => {
  expect(call).toThrow(message);
});

describe("your own steps", () => {
  const scale = defineStep({
    name: "scale",
    params: v.object({ by: v.number() }),
    build:
      ({ by }) =>
      (row) =>
        row.set("n", row.get("n") * by),
  });
  const later = defineStep({
    name: "later",
    build: async () => ({
      async batch(rows) {
        await new Promise(setImmediate);
        for (const row of rows) row.get("n") === 4 ? row.reject("no fours", "four") : row.set("late", true);
      },
    }),
  });
  const asked = [];
  const even = defineCondition({
    name: "even",
    build: () => ({ batch: async (rows) => rows.map((row) => asked.push(row.get("n")) && row.get("n") % 2 === 0) }),
  });
  const options = { steps: [scale, later], conditions: [even] };

  test("have their parameters checked", () => {
    expect(problems([["scale", { by: "2" }]], options)).toMatchObject([{ path: [0, 1, "by"], step: "scale" }]);
  });

  test("can await within a branch, which keeps the order and short-circuits", async () => {
    const condition = ["and_", { conditions: [["gt", { column: "n", value: 0 }], ["even"]] }];
    const branch = ["if_then_otherwise", { condition, then: [["later"]], otherwise: [["scale", { by: 10 }]] }];
    const { events, rejects } = await outcome([branch], numbered(5), options);
    expect(events).toEqual([{ n: 0 }, { n: 10 }, { n: 2, late: true }, { n: 30 }]);
    expect(rejects).toMatchObject([{ line: 5, code: "four", position: "1.then.1" }]);
    expect(asked).toEqual([1, 2, 3, 4]);
  });

  test("end the run if a plain function is async, since its work would be lost", async () => {
    const steps = [defineStep({ name: "sloppy", build: () => async () => {} })];
    expect(await outcome([["sloppy"]], numbered(1), { steps })).toMatchObject({
      events: [],
      error: { code: "step_failed" },
    });
  });

  test("end the run if they return a new event, since it would be ignored", async () => {
    const steps = [defineStep({ name: "pure", build: () => (row) => ({ ...row.toObject(), seen: true }) })];
    expect((await outcome([["pure"]], numbered(1), { steps })).error.message).toContain("row.set");
  });

  test("fall under allowCode when they say so", () => {
    const steps = [defineStep({ name: "shell", runsCode: true, build: () => () => {} })];
    expect(problems([["shell"]], { steps, allowCode: false })).toMatchObject([{ code: "code_not_allowed" }]);
  });
});
