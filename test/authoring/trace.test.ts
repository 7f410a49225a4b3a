import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { memoryStore, runPipeline, TOKEN } from "../../api/index.ts";
import { trace } from "../../authoring/index.ts";

const LOAD = ["json_load"];
const IS_BIG = ["gt", { column: "n", value: 1 }];
const names = ({ steps }) => steps.map(({ position, step }) => `${position} ${step}`);

test("each step says what it added, changed and removed", async () => {
  const config = [LOAD, ["rename", { column: "a", new_name: "b" }], ["cast", { columns: { n: "int", gone: "int" } }]];
  const line = '{"a": 1, "n": "2"}';
  const [record] = (await trace(config, line)).records;
  const [output] = await runPipeline(config, line, { onWarning() {} }).toArray();
  expect(record).toMatchObject({ line: 1, raw: line, outcome: "emitted", output });
  expect(record.steps.map(({ added, changed, removed, missing }) => [added, changed, removed, missing])).toEqual([
    [{ a: 1, n: "2", [TOKEN]: output[TOKEN] }, {}, {}, []],
    [{ b: 1 }, {}, { a: 1 }, []],
    [{}, { n: { from: "2", to: 2 } }, {}, ["gone"]],
  ]);
});

test("a branch is followed by its steps, and a filter shows what it read", async () => {
  const config = [
    ["if_then_otherwise", { condition: IS_BIG, then: [["add_label", { column: "big", label: "yes" }]] }],
    ["filter", { condition: IS_BIG }],
  ];
  const [small, big] = (await trace(config, [{ n: 1 }, { n: 2 }])).records;
  expect(small).toMatchObject({ outcome: "filtered", steps: [{ branch: "otherwise" }, { read: { n: 1 } }] });
  expect(names(big)).toEqual(["1 if_then_otherwise", "1.then.1 add_label", "2 filter"]);
  expect(big.steps.map(({ added }) => added)).toEqual([{}, { big: "yes" }, {}]);
});

test.each([
  [[LOAD], "oops", "1 json_load"],
  [[["regex_load", { regex: "(?P<a>x)" }]], "y", "1 regex_load"],
  [[["decode"], LOAD], Buffer.from('{"a":"\xff"}', "latin1"), "1 decode"],
  [[LOAD, ["validate", { schema: { required: ["id"] } }]], "{}", "2 validate"],
])("a reject ends with the step that made it (%#)", async (config, input, last) => {
  const rejects = [];
  await runPipeline(config, input, { onReject: (reject) => rejects.push(reject) }).toArray();
  const [{ code, message, raw }] = rejects;
  const [record] = (await trace(config, input)).records;
  expect(record).toMatchObject({ outcome: "rejected", raw, reject: { code, message } });
  expect(names(record).at(-1)).toBe(last);
});

test("exploded events have their own ways, also from within a branch", async () => {
  const explode = ["explode", { column: "all", output_column: "n" }];
  const config = [
    ["if_then_otherwise", { condition: ["contains", { column: "all" }], then: [explode] }],
    ["filter", { condition: IS_BIG }],
    ["unique_token", { columns: ["n"] }],
  ];
  const [record] = (await trace(config, [{ all: [1, 2, 2] }])).records;
  expect(record.outcome).toBe("exploded");
  expect(record.children).toMatchObject([
    { outcome: "filtered" },
    { outcome: "emitted", output: { n: 2 } },
    { outcome: "duplicate", duplicateOf: { line: 1 } },
  ]);
  expect(record.children[0].steps[0]).toMatchObject({ step: "explode", added: { n: 1 }, removed: { all: [1, 2, 2] } });
});

test("line steps show their rewriting, before loading and after dumping", async () => {
  const replace = (regex, repl_string) => ["regex_replace_line", { regex, repl_string }];
  const config = [
    replace("^> ", ""),
    replace("z", ""),
    LOAD,
    ["omit", { columns: [TOKEN] }],
    ["json_dump"],
    replace("a", "b"),
  ];
  const [record] = (await trace(config, '> {"a":1}')).records;
  expect(record.steps.map(({ rewrote }) => rewrote)).toEqual([
    { from: '> {"a":1}', to: '{"a":1}' },
    undefined,
    undefined,
    undefined,
    { from: '{"a":1}', to: '{"b":1}' },
  ]);
  expect(record.output).toBe('{"b":1}');
});

test("a line that tail leaves out says so", async () => {
  const { records } = await trace([["tail", { sample_size: 1 }], LOAD], ['{"n":1}', '{"n":2}'], { line: 1 });
  expect(records).toMatchObject([{ line: 1, raw: '{"n":1}', outcome: "filtered", steps: [{ step: "tail" }] }]);
});

test("a record has its warnings, however many came before it", async () => {
  const rows = Array.from({ length: 20 }, (_, n) => `x${n}`);
  const { records } = await trace([["csv_load"], ["cast", { columns: { a: "int" } }]], ["a,b", ...rows], { line: 21 });
  expect(records[0].steps.map(({ warnings }) => warnings.map(({ code }) => code))).toEqual([
    ["short_row"],
    ["bad_cast"],
  ]);
});

test("a warning about the header belongs to no record", async () => {
  const { records, warnings } = await trace([["csv_load"]], "a,a\n1,2\n", { filename: "x.csv" });
  expect(warnings).toMatchObject([{ source: "x.csv", line: 1, code: "repeated_header" }]);
  expect(records[0].steps[0].warnings).toEqual([]);
});

test("a duplicate far into an endless input names its original, and the reading stops", async () => {
  let isClosed = false;
  function* endless() {
    try {
      for (let line = 1; ; line++) yield `{"n":${line === 150_000 ? 70_000 : line}}\n`;
    } finally {
      isClosed = true;
    }
  }
  const { records } = await trace([LOAD], endless(), { line: 150_000 });
  expect(records).toMatchObject([{ line: 150_000, outcome: "duplicate", duplicateOf: { line: 70_000 } }]);
  expect(isClosed).toBe(true);
});

test("the original may be in another source", async () => {
  const sources = ["a", "b"].map((name) => ({ name, open: () => "{}" }));
  const { records } = await trace([LOAD], sources);
  expect(records[1]).toMatchObject({ source: "b", duplicateOf: { source: "a", line: 1 } });
});

test("a shared store is read and never written", async () => {
  const dedupe = memoryStore();
  await runPipeline([LOAD], ['{"n":1}'], { dedupe }).toArray();
  const outcomes = async () => (await trace([LOAD], ['{"n":1}', '{"n":2}'], { dedupe })).records.map((r) => r.outcome);
  expect([await outcomes(), await outcomes()]).toEqual(Array(2).fill(["duplicate", "emitted"]));
});

test.each([
  [{}, [1, 3, 4]],
  [{ line: 2 }, [3]],
  [{ line: 4, count: 9 }, [4, 5]],
  [{ line: 9 }, []],
])("%j follows the lines %j", async (options, lines) => {
  const { records } = await trace([LOAD], "{}\n\n{}\n{}\n{}\n", options);
  expect(records.map(({ line }) => line)).toEqual(lines);
});

test("damage matters only before the last record that is wanted", async () => {
  const cut = gzipSync("{}\n{}\n").subarray(0, -4);
  expect((await trace([["gunzip"], LOAD], cut, { count: 1 })).records).toHaveLength(1);
  await expect(trace([["gunzip"], LOAD], cut)).rejects.toMatchObject({ name: "SourceError" });
});

test.each([{ line: 0 }, { count: 1.5 }, { lines: 2 }])("%j is a bad option", async (options) => {
  await expect(trace([LOAD], "{}", options)).rejects.toMatchObject({ code: "bad_option" });
});
