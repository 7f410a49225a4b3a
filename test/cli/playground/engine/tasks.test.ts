import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { runConfigTests } from "../../../../authoring/index.ts";
import { ask } from "./ask.ts";
import { jsonLines, scratch } from "./support.ts";

const { folder, inputOf } = scratch();
const LOAD = ["json_load"];
const EVENTS = jsonLines(30, (n) => ({ n, user: { id: n % 2 }, ts: Date.UTC(2024, 0, 1 + n) }));
const PARQUET = readFileSync("test/src/formats/fixtures/gzip.parquet");

describe("trace", () => {
  const traceOf = (config, content, index, line = 1) =>
    ask("trace", { input: inputOf(content), config, record: { index, line } });

  test("finds a record among those of one line, and the one that it repeats", async () => {
    const config = [["unpack_json_array"], LOAD, ["rename", { column: "a", new_name: "b" }]];
    const content = '[{"a":1},{"a":12345678901234567890},{"a":12345678901234567890}]';
    const second = await traceOf(config, content, 1);
    expect(second.output).toMatch(/^\{"b":12345678901234567890,/);
    expect(second.steps.at(-1).changes).toEqual([
      { column: "b", to: "12345678901234567890" },
      { column: "a", from: "12345678901234567890" },
    ]);
    expect(await traceOf(config, content, 2)).toMatchObject({
      outcome: "duplicate",
      duplicateOf: { index: 1, line: 1 },
    });
    await expect(traceOf(config, content, 3)).rejects.toMatchObject({ code: "no_record" });
  });

  test("follows exploded events through a sort", async () => {
    const config = [LOAD, ["explode", { column: "a" }], ["sort", { by: ["a"] }], ["limit", { count: 1 }]];
    const { children } = await traceOf(config, '{"a":[2,1]}', 0);
    expect(children).toMatchObject([
      { outcome: "filtered" },
      { outcome: "written", output: expect.stringContaining('"a":1') },
    ]);
  });

  test("shows a record that was never loaded, and a reject", async () => {
    const config = [["tail", { sample_size: 1 }], LOAD];
    expect(await traceOf(config, "a\nb\n", 0)).toMatchObject({
      outcome: "filtered",
      text: "a",
      steps: [{ name: "tail" }],
    });
    expect(await traceOf(config, "a\nb\n", 1, 2)).toMatchObject({
      outcome: "rejected",
      reject: { code: "not_an_object" },
    });
  });
});

describe("caseOf", () => {
  const caseFor = (config, content, index, flags) =>
    ask("caseOf", { input: inputOf(content), config, record: { index }, name: "kept" }, flags);

  test.each([
    ["gzip", [["gunzip"], LOAD], gzipSync('{"a":1}\n{"a":5.0}\n'), 1, { input: ['{"a":5.0}'], output: [{ a: 5 }] }],
    [
      "CSV",
      [["csv_load"]],
      'a,b\n1,2\n3,"x\ny"\n',
      1,
      { input: ["a,b", '3,"x', 'y"'], output: [{ a: "3", b: "x\ny" }] },
    ],
    [
      "skipped rows",
      [["csv_load", { skip_rows: 1 }]],
      "title\na\n1\n",
      0,
      { input: ["", "a", "1"], output: [{ a: "1" }] },
    ],
    ["an array", [["unpack_json_array"], LOAD], '[{"a":1},{"a":2}]', 1, { output: [{ a: 2 }] }],
    ["a duplicate", [LOAD], '{"a":1}\n{"a":2}\n{"a":1}\n', 2, { input: ['{"a":1}', '{"a":1}'], output: [{ a: 1 }] }],
    ["a reject", [LOAD], "{}\noops\n", 1, { output: [], rejects: [{ code: "not_an_object" }] }],
    [
      "a file's name",
      [LOAD, ["add_filename", { column: "f" }]],
      "{}",
      0,
      { filename: "events", output: [{ f: "events" }] },
    ],
    ["a dump", [LOAD, ["json_dump"]], '{"a":1}', 0, { output: [{ a: 1 }] }],
    ["Parquet", [["parquet_load"]], PARQUET, 1, { input: [expect.any(Object)], output: [expect.any(Object)] }],
  ])("makes a case that passes, of %s", async (name, config, content, index, expected) => {
    const { text } = await caseFor(config, content, index);
    expect(JSON.parse(text)).toMatchObject({ name: "kept", ...expected });
    const path = join(folder, `${name}.cases`);
    writeFileSync(path, `[${text}]`);
    expect((await runConfigTests(path, { config })).cases).toMatchObject([{ status: "passed" }]);
  });

  test("keeps the context that the config reads", async () => {
    const config = [LOAD, ["add_context", { key: "tenant", column: "t" }]];
    const { text } = await caseFor(config, "{}", 0, { context: { tenant: "acme" } });
    expect(JSON.parse(text)).toMatchObject({ context: { tenant: "acme" }, output: [{ t: "acme" }] });
  });

  test.each([
    [[["tail", { sample_size: 1 }], LOAD], EVENTS, /step 1 \(tail\) does to it depends on the rest/],
    [[LOAD, ["explode", { column: "a" }], ["json_dump"], ["sample", { sample_size: 1 }]], '{"a":[1,2]}', /by chance/],
    [[LOAD], Buffer.from([0xff]), /not valid text/],
  ])("says why there is none", async (config, content, reason) => {
    await expect(caseFor(config, content, 0)).rejects.toThrow(reason);
  });
});

describe("query", () => {
  const answerOf = (sql, more) =>
    ask("query", { input: inputOf(EVENTS), config: [LOAD, ["json_dump"]], records: 10, sql, ...more });

  test.each([
    [false, 10],
    [true, 30],
  ])("reads the sample or the whole file", async (isWhole, records) => {
    const sql = `SELECT JSON_VALUE("user", '$.id') AS id, COUNT(*) AS hits FROM events WHERE __time >= TIMESTAMP '2024-01-03' GROUP BY 1 ORDER BY 1`;
    const answer = await answerOf(sql, { isWhole, timeColumn: "ts" });
    expect(answer).toMatchObject({ problems: [], records, isWhole, table: { columns: ["id", "hits"] } });
    expect(answer.table.rows.map(({ event }) => JSON.parse(event).hits)).toEqual([records / 2 - 1, records / 2 - 1]);
  });

  test("a path finds the column that the config has flattened", async () => {
    const { table } = await answerOf('SELECT COUNT("user".id) AS n FROM events', { config: [LOAD, ["flatten_dict"]] });
    expect(table.rows).toEqual([{ event: '{"n":10}' }]);
  });

  const START = Date.UTC(2024, 2, 14, 9);
  const iso = (time) => new Date(time).toISOString();
  const firstTime = (eventAt, more) => {
    const input = inputOf(jsonLines(30, (n) => eventAt(START + 60_000 * n)));
    return answerOf("SELECT MIN(__time) AS t FROM events", { input, ...more });
  };

  test.each([
    ["ts", "in ISO 8601", (time) => ({ ts: iso(time) })],
    ["ts", "in seconds", (time) => ({ ts: time / 1000 })],
    ["meta.sent_at", "inside an object", (time) => ({ meta: { sent_at: time } })],
    ["seen", "of a web server's log", (time) => ({ seen: `14/Mar/2024:${iso(time).slice(11, 19)} +0000` })],
    ["__time", "itself", (time) => ({ timestamp: iso(time + 1), __time: time })],
    ["paid_at", "that was chosen", (time) => ({ __time: time + 1, paid_at: time / 1000 }), "paid_at"],
    ["ts", "if the chosen one has gone", (time) => ({ ts: time }), "gone"],
  ])("__time is the column %s %s", async (name, _, eventAt, timeColumn) => {
    for (const isWhole of [false, true]) {
      const answer = await firstTime(eventAt, { timeColumn, isWhole });
      expect(answer).toMatchObject({ problems: [], timeColumn: name });
      expect(JSON.parse(answer.table.rows[0].event).t).toBe(iso(START));
    }
  });

  test("says when no column holds times", async () => {
    const { problems } = await firstTime(() => ({ n: 1 }));
    expect(problems[0].message).toMatch(/^__time is null, since no column/);
  });

  test("finds __time for a function that reads it unnamed, and leaves its column alone in other queries", async () => {
    const first = async (sql) => JSON.parse((await answerOf(sql, { timeColumn: "ts" })).table.rows[0].event);
    expect(await first("SELECT LATEST(n) AS n FROM events")).toMatchObject({ n: 9 });
    expect(await first("SELECT ts FROM events")).toMatchObject({ ts: Date.UTC(2024, 0, 1) });
  });

  test("marks a problem in the query", async () => {
    const sql = "SELECT n,\n NOPE(n) FROM events";
    const { problems, table } = await answerOf(sql);
    expect([table, sql.slice(problems[0].span.start, problems[0].span.end)]).toEqual([
      undefined,
      expect.stringMatching(/^NOPE/),
    ]);
  });

  test("names the columns of an empty answer", async () => {
    expect((await answerOf("SELECT n FROM events WHERE n < 0")).table).toEqual({
      columns: ["n"],
      rows: [],
      leftOut: 0,
    });
  });
});

describe("run", () => {
  const output = { events: join(folder, "out.csv"), rejects: join(folder, "rejects.ndjson") };
  const runOn = (content, config = [LOAD]) => ask("run", { input: inputOf(content), config, format: "csv", output });

  test("saves the events, and the rejects only if there are any", async () => {
    const { counts, files, rejects } = await runOn('{"a":1}\noops\n');
    expect([counts.written, files.map(({ holds }) => holds)]).toEqual([1, ["events", "rejects"]]);
    expect(rejects).toEqual([expect.stringMatching(/^events:2 {2}step 1/)]);
    expect(readFileSync(output.events, "utf8")).toMatch(/^a,/);
    expect((await runOn('{"a":1}\n')).files).toHaveLength(1);
    expect(existsSync(output.rejects)).toBe(false);
  });

  test("fails with the command's message", async () => {
    await expect(runOn(gzipSync(EVENTS).subarray(0, 50), [["gunzip"], LOAD])).rejects.toThrow(/^events: .*gzip/);
  });
});
