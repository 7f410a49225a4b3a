import { readFileSync } from "node:fs";
import { Writable } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { files, runPipeline } from "../../../../api/index.ts";
import { countsOf } from "../../../../cli/playground/engine/counts.ts";
import { ask } from "./ask.ts";
import { jsonLines, scratch } from "./support.ts";

const { inputOf } = scratch();
const fixture = (name) => readFileSync(`test/src/formats/fixtures/${name}`);
const LOAD = ["json_load"];
const isBig = ["sql", { expression: "n > 3" }];
const EVENTS = jsonLines(300, (index) => ({ n: index % 90, kind: "abc"[index % 3], tags: [index % 2, "x"] }));
const MESSY = `${EVENTS}not json\n\n{"__proto__":{"a":1},"n":12345678901234567890123,"f":5.0,"1":"\\u00e9"}\n${EVENTS}`;
const CSV = `n,kind\n${Array.from({ length: 300 }, (_, at) => (at % 7 ? `${at % 90},"a\nb"${at % 11 ? "" : ",extra"}\n` : "# note\n")).join("")}`;
const LOG = "1 start\n  more\n".repeat(100);
const COUNT = ["aggregate", { group_by: ["kind"], aggregates: [{ function: "count" }] }];
const SORT = ["sort", { by: ["n"] }];

const CONFIGS = {
  plain: [LOAD],
  explode: [LOAD, ["explode", { column: "tags" }], ["filter", { condition: isBig }]],
  branches: [
    LOAD,
    [
      "if_then_otherwise",
      { condition: isBig, then: [["explode", { column: "tags" }]], otherwise: [["omit", { columns: ["n"] }]] },
    ],
  ],
  warnings: [LOAD, ["time_convert", { column: "kind", read_formats: ["iso8601"] }]],
  "line steps": [["regex_replace_line", { regex: "kind", repl_string: "sort" }], LOAD],
  "lines alone": [["regex_replace_line", { regex: "kind", repl_string: "sort" }]],
  dump: [LOAD, ["json_dump"]],
  "dump and rewrite": [
    LOAD,
    ["json_dump"],
    ["regex_replace_line", { regex: "^.", repl_string: "" }],
    ["tail", { sample_size: 7 }],
  ],
  aggregate: [LOAD, COUNT],
  sort: [LOAD, SORT, ["limit", { count: 9 }]],
  limit: [LOAD, ["limit", { count: 9 }]],
  head: [["head", { sample_size: 20 }], LOAD],
  tail: [["tail", { sample_size: 20 }], LOAD],
  sample: [["sample", { sample_size: 20, random_seed: 1 }], LOAD],
};

async function runOf(config, { path, name }) {
  const chunks = [];
  const run = runPipeline(config, [{ ...files(path)[0], name }], { onReject() {}, onWarning() {} });
  const sink = new Writable({ write: (chunk, _, done) => done(void chunks.push(Buffer.from(chunk))) });
  const failure = await run.writeTo(sink).catch((error) => error.message);
  return { stats: run.stats, lines: Buffer.concat(chunks).toString().split("\n").slice(0, -1), failure };
}

/** Holds the preview of `content` equal to a run on `sampled`. */
async function expectAsRun(config, content, sampled = content, records = 10_000) {
  const { problems, result } = await ask("preview", { input: inputOf(content), config, records });
  expect(problems.filter(({ severity }) => severity === "error")).toEqual([]);
  const { stats, lines, failure } = await runOf(config, inputOf(sampled));
  const { counts, written, duplicates, filtered, rejected, warnings, steps } = result;
  expect(stats.read).toBeGreaterThan(0);
  expect(counts).toEqual(countsOf(stats));
  const isText = `${written.columns}` === "text";
  expect(written.rows.map(({ event }) => (isText ? JSON.parse(event).text : event))).toEqual(lines);
  expect([duplicates, filtered, rejected].map(({ rows }) => rows.length)).toEqual([
    stats.duplicates,
    stats.filtered,
    stats.rejected,
  ]);
  expect(warnings.reduce((sum, { count }) => sum + count, 0)).toBe(stats.warnings);
  expect(steps.map((step) => step.filtered)).toEqual(stats.steps.slice(0, steps.length).map((step) => step.filtered));
  expect(result.failure).toBe(failure);
  return result;
}

const firstLines = (text, count) => `${text.split("\n").slice(0, count).join("\n")}\n`;

describe("a preview equals a run", () => {
  test.each(Object.entries(CONFIGS))("on a whole file: %s", async (_, config) => {
    expect((await expectAsRun(config, MESSY)).isWhole).toBe(true);
  });

  test.each(Object.entries(CONFIGS))("on the first records: %s", async (name, config) => {
    const { isWhole } = await expectAsRun(config, MESSY, firstLines(MESSY, 123), 123);
    expect(isWhole).toBe(name === "head" || name === "limit");
  });

  test.each([
    ["CSV", [["csv_load", { comment: "#" }]], CSV],
    [
      "multiline",
      [
        ["multiline", { start: "^\\d" }],
        ["regex_load", { regex: "(?s)(?P<all>.*)" }],
      ],
      LOG,
    ],
    ["an array", [["unpack_json_array"], LOAD], `[${EVENTS.trim().split("\n")}]`],
    ["an archive", [["decompress"], LOAD], fixture("day.tar.gz")],
    ["Parquet", [["parquet_load"]], fixture("gzip.parquet")],
    ["a zip", [["decompress"], LOAD], fixture("mixed.zip")],
    ["Avro", [["avro_load"]], fixture("deflate.avro")],
    ["xlsx", [["xlsx_load"]], fixture("report.xlsx")],
    ["bad UTF-8", [LOAD], Buffer.from('{"a":"\xff"}\n{"a":1}\n', "latin1")],
    ["a cut gzip", [["gunzip"], LOAD], gzipSync(jsonLines(3000, (n) => ({ n }))).subarray(0, 3000)],
  ])("on %s, whose sample is exactly its first records", async (_, config, content) => {
    const whole = await expectAsRun(config, content);
    const { read } = whole.counts;
    const sampleOf = async (records) => (await ask("preview", { input: inputOf(content), config, records })).result;
    const shorter = await sampleOf(read - 1);
    expect([shorter.counts.read, shorter.isWhole, shorter.failure]).toEqual([read - 1, false, undefined]);
    expect(shorter.written.rows).toEqual(whole.written.rows.filter(({ record }) => record.index < read - 1));
    expect((await sampleOf(read)).isWhole).toBe(whole.failure === undefined);
  });

  test("with Python", async () => {
    await expectAsRun([LOAD, ["code_snippet", { code: "line['half'] = 90 // line['n']" }]], MESSY);
  });

  test("comments and warnings beyond the sample are not counted", async () => {
    await expectAsRun(
      [["csv_load", { comment: "#" }]],
      "a,b\n1,1\n# x\n2,2\n# y\n\0\n3,4,5\n",
      "a,b\n1,1\n# x\n2,2\n",
      3,
    );
  });
});

describe("the lists", () => {
  test("say which record each row is, and why it was dropped", async () => {
    const content = Buffer.from('{"n":5,"tags":[1,2]}\n{"n":1,"tags":[1]}\n\n{"n":5,"tags":[1,2]}\né\xff\n', "latin1");
    const { result } = await ask("preview", { input: inputOf(content), config: [...CONFIGS.explode, SORT] });
    expect(result.written.rows.map(({ record, item }) => [record.index, item])).toEqual([
      [0, [0]],
      [0, [1]],
    ]);
    expect(result.filtered.rows).toMatchObject([
      { record: { index: 1, line: 2 }, step: { position: "3", name: "filter" } },
    ]);
    expect(result.duplicates.rows[0]).toMatchObject({ record: { index: 2, line: 4 }, reason: "Repeats line 1" });
    expect(JSON.parse(result.rejected.rows[0].event)).toEqual({ text: "\\xe9\\xff" });
  });

  test("are bounded", async () => {
    const input = inputOf(jsonLines(1, (n) => ({ n, tags: Array(60_000).fill(0) })));
    const { result } = await ask("preview", { input, config: [LOAD, ["explode", { column: "tags" }]] });
    expect([result.counts.written, result.written.rows.length, result.written.leftOut]).toEqual([
      60_000, 50_000, 10_000,
    ]);
    const summary = await ask("summarize", { input, config: [LOAD, ["explode", { column: "tags" }]] });
    expect([summary.events, summary.eventsLeftOut]).toEqual([50_000, 10_000]);
  });

  test("count the columns that they have no room for", async () => {
    const input = inputOf(jsonLines(6000, (n) => ({ [`key${n}`]: n })));
    const { written } = (await ask("preview", { input, config: [LOAD], records: 6000 })).result;
    // One more is the token.
    expect([written.columns.length, written.columnsLeftOut]).toEqual([5000, 1001]);
  });

  test("`at` gives the events that leave each step", async () => {
    const config = [["decompress"], ...CONFIGS.branches, COUNT, ["limit", { count: 2 }], ["json_dump"]];
    const task = { input: inputOf(EVENTS), config, records: 10 };
    const { steps, counts } = (await ask("preview", task)).result;
    expect(steps.map(({ position, passed }) => `${position}:${passed}`).join(" ")).toBe(
      "1:undefined 2:10 3:16 3.then.1:12 3.otherwise.1:4 4:3 5:2 6:2",
    );
    for (const { position, passed } of steps.slice(1)) {
      const { result } = await ask("preview", { ...task, at: position });
      expect([result.written.rows.length, result.counts]).toEqual([passed, counts]);
    }
    expect((await ask("preview", { ...task, at: "3.otherwise.1" })).result.written.columns).not.toContain("n");
  });
});

test.each([
  ['[["json_load"],\r\n# 😀\r\n["omit", {"😀": 1, "columns": ["a"]}]]', '"😀"'],
  ['[["json_load"], ["omit", {"😀": 1, "columns": {\n"a": 1}}]]', '{\n"a": 1}'],
  ['[["json_lode"]]', '"json_lode"'],
  ['[["json_load"] nonsense]', "n"],
])("a problem has its span: %s", async (config, marked) => {
  const { problems, result } = await ask("preview", { input: inputOf(EVENTS), config });
  expect(result).toBeUndefined();
  expect(problems.map(({ span }) => config.slice(span.start, span.end))).toContain(marked);
});
