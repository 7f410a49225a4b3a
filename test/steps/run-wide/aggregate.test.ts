import { describe, expect, test } from "vitest";
import { checkConfig, runPipeline } from "../../../api/index.ts";
import { collect, ndjson, numbered, outcome } from "../../support/run.ts";

const LOAD = ["json_load"];
const COUNT = { function: "count" };

async function linesOf(params, lines, options = {}) {
  const codes = [];
  const onWarning = ({ code }) => codes.push(code);
  const run = runPipeline([LOAD, ["aggregate", params]], lines.join("\n"), { dedupe: false, onWarning, ...options });
  return { lines: await collect(run.lines()), codes };
}

/** One aggregate of the column `v`, whose values and result are JSON text. */
async function resultOf(entry, values) {
  const events = values.map((value) => `{"v":${value}}`);
  const { lines, codes } = await linesOf({ aggregates: [{ column: "v", output_column: "r", ...entry }] }, events);
  expect(lines).toHaveLength(1);
  return [lines[0].slice('{"r":'.length, -1), ...codes];
}

describe("functions", () => {
  test.each([
    ["count", {}, [1, null, '""', false], "3"],
    ["count", { distinct: true }, [1, "1.0", '"1"', null], "2"],
    ["count", { explode: true }, ["[1,null,2]", "[]", 3], "3"],
    ["count_distinct", {}, ['{"a":1,"b":2}', '{"b":2,"a":1.0}', '"\\u00e9"', '"é"'], "2"],
    ["count_distinct", { approximate: true }, [1, "1.0", '"1"', '"é"', '"è"'], "4"],
    ["sum", {}, [1, 2, null, '"3"'], "6"],
    ["sum", {}, ["9007199254740991", 1, 1], "9007199254740993"],
    ["sum", {}, ["18446744073709551615", "18446744073709551615", -1], "36893488147419103229"],
    ["sum", {}, ["18446744073709551615", "-18446744073709551614"], "1"],
    ["sum", {}, ["2.0", 3], "5.0"],
    ["sum", {}, ['"2.0"', 3], "5.0"],
    ["sum", {}, Array(10).fill(0.1), "1.0"],
    ["sum", {}, ["1e100", "1.0", "-1e100"], "1.0"],
    ["sum", { distinct: true }, [2, 2, 3], "5"],
    ["sum", {}, [1, true, '"x"', "[1]"], "1", "wrong_type", "wrong_type", "wrong_type"],
    ["sum", {}, ["1e308", "1e308"], "null", "overflow"],
    ["mean", {}, [1, 2, 3, null], "2.0"],
    ["variance", {}, [1e9 + 4, 1e9 + 7, 1e9 + 13, 1e9 + 16], "30.0"],
    ["variance", {}, [1], "null"],
    ["variance", { population: true }, [1], "0.0"],
    ["stddev", { population: true }, [2, 4, 4, 4, 5, 5, 7, 9], "2.0"],
    ["min", {}, [null, "17.80", 18], "17.80"],
    ["max", {}, ["9007199254740993", "9007199254740992"], "9007199254740993"],
    ["max", {}, ['"9"', '"10"'], '"9"'],
    ["max", { ordering: "numeric" }, ['"9"', '"10"'], '"10"'],
    ["first", {}, [null, 1, 2], "1"],
    ["first", { keep_nulls: true }, [null, 1], "null"],
    ["last", {}, [1, 2, null], "2"],
    ["last", { keep_nulls: true }, [1, null], "null"],
    ["any", {}, [null, '{"a":[1]}', 2], '{"a":[1]}'],
    ["quantile", { fraction: 0.5 }, [5, 1, 3, 4], "3"],
    ["quantile", { fraction: [0, 1] }, [2.5, 1], "[1.0,2.5]"],
    ["array", {}, [2, null, 1, 2], "[2,1,2]"],
    ["array", { distinct: true, sorted: true, keep_nulls: true }, [2, null, 1, 2], "[null,1,2]"],
    ["array", { explode: true, keep_nulls: true }, ["[1,null]", null, "[2]"], "[1,null,2]"],
    ["array", { explode: true, distinct: true }, ["[]"], "[]"],
    ["string", {}, ['"a"', null, 1, true], '"a,1,true"'],
    ["string", { separator: "", distinct: true, sorted: true }, ['"b"', '"a"', '"b"'], '"ab"'],
    ["bit_and", {}, [-1, "18446744073709551615", 6], "6"],
    ["bit_or", {}, [1, "4611686018427387904", 1.5], "4611686018427387905", "wrong_type"],
    ["bit_xor", {}, [5, -1], "-6"],
  ])("%s %j of %j", async (name, entry, values, ...expected) => {
    expect(await resultOf({ function: name, ...entry }, values)).toEqual(expected);
  });

  test("over no events, counts are 0 and the rest null", async () => {
    const names = ["count", "count_distinct", "sum", "mean", "stddev", "min", "last", "array", "string", "bit_or"];
    const aggregates = names.map((name) => ({ function: name, column: "v", output_column: name }));
    const [line] = (await linesOf({ aggregates }, [])).lines;
    expect(Object.values(JSON.parse(line))).toEqual([0, 0, ...Array(8).fill(null)]);
    expect((await linesOf({ group_by: ["a"], aggregates }, [])).lines).toEqual([]);
  });

  test("first and last go by a column, and break ties by input order", async () => {
    const events = [{ v: "none" }, { t: 2, v: "c" }, { t: 1, v: "a" }, { t: 1, v: "b" }, { t: 2, v: "d" }];
    const aggregates = ["first", "last"].map((name) => ({ function: name, column: "v", by: "t" }));
    expect((await outcome([["aggregate", { aggregates }]], events)).items).toEqual([{ first_v: "a", last_v: "d" }]);
  });

  test("the approximate ones stay within their errors, and in little memory", async () => {
    const aggregates = [
      { function: "count_distinct", column: "n", approximate: true, output_column: "distinct" },
      { function: "quantile", column: "n", fraction: 0.9, output_column: "p90" },
    ];
    const limits = { heldBytes: 120_000 };
    const [found] = (await outcome([LOAD, ["aggregate", { aggregates }]], ndjson(numbered(50_000)), { limits })).items;
    expect(Math.abs(found.distinct - 50_000)).toBeLessThan(1250);
    expect(Math.abs(found.p90 - 45_000)).toBeLessThan(500);
  });

  test("an event that a filter rejects counts in no aggregate", async () => {
    const filter = ["bool_eval", { code: "line.n.toFixed() > 0", language: "javascript" }];
    const aggregates = [COUNT, { ...COUNT, output_column: "positive", filter }];
    const { items, rejects, stats } = await outcome([["aggregate", { aggregates }]], [{ n: 1 }, { n: "x" }, { n: 0 }]);
    expect(items).toEqual([{ count: 2, positive: 1 }]);
    expect(rejects).toMatchObject([{ line: 2, raw: '{"n":"x"}', position: "1" }]);
    expect(stats).toMatchObject({ read: 3, added: 1, aggregated: 2, rejected: 1, emitted: 1 });
  });
});

describe("groups", () => {
  const grouped = async (group_by, lines, more) =>
    (await linesOf({ group_by, aggregates: [COUNT], ...more }, lines)).lines;

  test("an exploded -0, which keeps its spelling, is in the group of 0", async () => {
    const explode = ["explode", { column: "k", keep_empty: false }];
    const config = [LOAD, explode, ["aggregate", { group_by: ["k"], aggregates: [COUNT] }]];
    expect((await outcome(config, '{"k":[0,-0,-1]}')).events).toEqual([
      { k: 0, count: 2 },
      { k: -1, count: 1 },
    ]);
  });

  test("equal values are one group, however they are spelled, and show their first spelling", async () => {
    const values = [
      "1.0",
      "1",
      '"1"',
      "null",
      "-0",
      "0",
      '"a\\u0062"',
      '"ab"',
      "1e21",
      `1${"0".repeat(21)}`,
      '"\\ud800"',
    ];
    expect(await grouped(["k"], [...values.map((value) => `{"k":${value}}`), "{}"])).toEqual([
      '{"k":1.0,"count":2}',
      '{"k":"1","count":1}',
      '{"k":null,"count":2}',
      '{"k":0,"count":2}',
      '{"k":"ab","count":2}',
      '{"k":1e21,"count":2}',
      '{"k":"\\ud800","count":1}',
    ]);
  });

  test("many keys, of any length, come back as they were", async () => {
    const keys = numbered(30_000).map(({ n }) => `${n}`.padEnd(n === 99 ? 1_100_000 : n % 90, n % 7 ? "x" : "é"));
    const lines = [...keys.map((k) => JSON.stringify({ k })), '{"k":18446744073709551615}'];
    const found = await grouped(["k"], [...lines, ...lines]);
    expect(found.join() === lines.map((line) => line.replace(/}$/, ',"count":2}')).join()).toBe(true);
  });

  test("values cannot run together", async () => {
    const lines = ['{"a":"x\\",\\"y","b":"z"}', '{"a":"x","b":"y\\",\\"z"}', '{"a":1,"b":23}', '{"a":12,"b":3}'];
    expect(await grouped(["a", "b"], lines)).toHaveLength(4);
  });

  test("a column may be a path, or be named __proto__", async () => {
    expect(await grouped([["a", "b"], "__proto__"], ['{"a":{"b":[1]},"__proto__":{"x":1}}'])).toEqual([
      '{"a.b":[1],"__proto__":{"x":1},"count":1}',
    ]);
  });

  test("columns that explode give each combination", async () => {
    const groupBy = [{ column: "a", explode: true }, "c", { column: "b", explode: true }];
    expect(await grouped(groupBy, ['{"a":[1,2.50,1],"b":[],"c":"k"}', '{"a":1,"b":["x",null],"c":"k"}'])).toEqual([
      '{"a":1,"c":"k","b":null,"count":3}',
      '{"a":2.50,"c":"k","b":null,"count":1}',
      '{"a":1,"c":"k","b":"x","count":1}',
    ]);
  });

  test("an event with too many combinations is rejected", async () => {
    const group_by = ["a", "b"].map((column) => ({ column, explode: true }));
    const many = Array(1001).fill(1);
    const { items, rejects } = await outcome([["aggregate", { group_by }]], [{ a: many, b: many }, { a: many }]);
    expect([items, rejects[0].code]).toEqual([[{ a: 1, b: null }], "record_too_large"]);
  });

  test("grouping sets come one after another", async () => {
    const more = {
      grouping_sets: [["b"], ["b", "a"], []],
      aggregates: [{ function: "grouping", columns: ["a", "b"] }],
    };
    expect(await grouped(["a", "b"], ['{"a":1,"b":2}'], more)).toEqual([
      '{"a":null,"b":2,"grouping":2}',
      '{"a":1,"b":2,"grouping":0}',
      '{"a":null,"b":null,"grouping":3}',
    ]);
    expect(await grouped(["a", "b"], [], more)).toEqual(['{"a":null,"b":null,"grouping":3}']);
  });

  test("CSV text is grouped and summed", async () => {
    const params = { group_by: ["k"], aggregates: [{ function: "sum", column: "n" }] };
    const { items } = await outcome(
      [["csv_load"], ["aggregate", params]],
      'k,n\n"a ""b""",1\né,2\n"a ""b""",3\n"é",4\n',
    );
    expect(items).toEqual([
      { k: 'a "b"', sum_n: 4 },
      { k: "é", sum_n: 6 },
    ]);
  });

  test("memory follows the groups, and past the limit the error says what to do", async () => {
    const input = ndjson(numbered(20_000).map(({ n }) => ({ n, k: n % 10 })));
    const by = (column) =>
      outcome([LOAD, ["aggregate", { group_by: [column], aggregates: [COUNT] }]], input, {
        limits: { heldBytes: 2000 },
      });
    expect((await by("k")).items).toHaveLength(10);
    const { error, items } = await by("n");
    expect([error.code, items]).toEqual(["limit_exceeded", []]);
    expect(error.message).toMatch(/^step 2 \(aggregate\): .*2000 bytes\. Group by fewer.*limits\.heldBytes/);
  });
});

test.each([
  [{}, /give it group_by, aggregates or both/],
  [{ aggregates: [{ function: "avg", column: "a" }] }, /must be .*"mean"/],
  [{ aggregates: [{ function: "sum" }] }, /sum needs "column"/],
  [{ aggregates: [{ function: "sum", column: "a", separator: "" }] }, /sum takes no "separator"/],
  [{ aggregates: [{ function: "sum", colum: "a" }] }, /colum" is not a known key/],
  [{ aggregates: [{ function: "quantile", column: "a" }] }, /needs a "fraction"/],
  [{ aggregates: [{ function: "quantile", column: "a", fraction: 95 }] }, /from 0 to 1/],
  [{ aggregates: [{ ...COUNT, filter: ["equal"] }] }, /Did you mean "equals"/],
  [{ group_by: ["count"], aggregates: [COUNT] }, /two columns would be named "count"/],
  [{ group_by: ["city"], grouping_sets: [["citty"]] }, /Did you mean "city"/],
  [{ group_by: [["a", "*"]] }, /stands for many values/],
])("%j is refused", async (params, message) => {
  expect((await checkConfig([["aggregate", params]])).map(({ message }) => message)).toEqual([
    expect.stringMatching(message),
  ]);
});

test("a result's columns keep their order, even one named like a number", async () => {
  const params = { group_by: ["k"], aggregates: [{ function: "count", output_column: "2026" }] };
  const lines = runPipeline([["json_load"], ["aggregate", params]], '{"k":"a"}').lines();
  expect(await collect(lines)).toEqual(['{"k":"a","2026":1}']);
});
