import { expect, test } from "vitest";
import { fromDruidSql } from "../../../../dialects/druid/sql/index.ts";
import { ndjson, outcome } from "../../../support/run.ts";

const TIMES = ["2024-03-01T00:00:00Z", "2024-03-01T09:00:00.000250Z", "2024-03-01T15:00:00Z", "2024-03-02T00:00:00Z"];
const INPUT = ndjson(TIMES.map((at, n) => ({ n, at, text: at, sent: { at } })));
const convert = (column) => ["time_convert", { column, read_formats: ["iso8601"] }];
const LOAD = [["json_load"], convert("at"), convert(["sent", "at"])];

const ask = async (sql, steps = []) => (await outcome([...LOAD, ...steps, ...fromDruidSql(sql).config], INPUT)).events;

test.each([
  ["at > '2024-03-01 12:00:00'", [2, 3]],
  ["'2024-03-01 12:00' > sent.at", [0, 1]],
  ["at = '2024-03-01'", [0]],
  ["at <> '2024-03-01T15:00:00Z'", [0, 1, 3]],
  ["at <= '2024-03-02'", [0, 1, 2, 3]],
  ["at < '2024-03-01T10:00:00+02:00'", [0]],
  ["at BETWEEN '2024-03-01 08:00' AND '2024-03-01 15:00'", [1, 2]],
  ["at NOT IN ('2024-03-01', '2024-03-02')", [1, 2]],
  ["at - sent.at = 0 AND at - TIMESTAMP '2024-03-01 15:00:00' > 0", [3]],
  ["CASE at WHEN '2024-03-01' THEN TRUE WHEN '2024-03-01 15:00' THEN TRUE END", [0, 2]],
  ["CASE at WHEN '2024-03-01' THEN NULL ELSE at END LIKE '%.000250Z'", [1]],
  // These stay comparisons of text.
  ["at > '2024-03-01T09:00:00.000100Z'", [1, 2, 3]],
  ["at > '2024-03-01T09:00:00.000000Z'", [1, 2, 3]],
  ["at LIKE '2024-03-02%'", [3]],
  ["at < 'never'", [0, 1, 2, 3]],
  ["text > '2024-03-01 12:00:00'", [0, 1, 2, 3]],
])("WHERE %s", async (condition, kept) => {
  expect((await ask(`SELECT n FROM t WHERE ${condition}`)).map(({ n }) => n)).toEqual(kept);
});

test("a time stays one through a rename and an aggregate, and is selected unchanged", async () => {
  const sql = `SELECT MAX(t) - MIN(t) AS span, MIN(t) AS since, COUNT(*) FILTER (WHERE t > '2024-03-01 12:00') AS late
    FROM t WHERE n > 0 HAVING MIN(t) < '2024-03-01 12:00'`;
  expect(await ask(sql, [["rename", { column: "at", new_name: "t" }]])).toEqual([
    { span: 15 * 3_600_000, since: "2024-03-01T09:00:00.000250Z", late: 2 },
  ]);
});

test("a step may replace the time that it reads, which is then no longer one", async () => {
  const set = ["set", { column: "at", expression: "CASE WHEN at > '2024-03-01 12:00' THEN '9' ELSE '1' END" }];
  expect(await ask("SELECT n FROM t WHERE at > '2024-03-01'", [set])).toEqual([{ n: 2 }, { n: 3 }]);
});

const LATE = ["set", { column: "late", expression: "at > '2024-03-01 12:00'" }];
const OMIT = ["omit", { columns: ["at"] }];
const ifFirst = (then, otherwise) => [
  "if_then_otherwise",
  { condition: ["sql", { expression: "n = 0" }], then, otherwise },
];

test.each([
  ["removes it", [ifFirst([OMIT]), LATE]],
  ["renames it", [ifFirst([["rename", { column: "at", new_name: "t" }]]), LATE]],
  ["overwrites it", [ifFirst([["set", { column: "at", expression: "NULL" }]]), LATE]],
  ["removes it beside the one that reads it", [ifFirst([OMIT], [LATE])]],
  [
    "makes it and reads it",
    [OMIT, ifFirst([OMIT], [["rename", { column: "text", new_name: "at" }], convert("at"), LATE])],
  ],
])("a column stays a time for the other events when a branch %s", async (_, steps) => {
  expect(await ask("SELECT n FROM t WHERE late", steps)).toEqual([{ n: 2 }, { n: 3 }]);
});

test("a log's time is one", async () => {
  const { config } = fromDruidSql("SELECT status FROM t WHERE time_local < '2024-03-14 09:00:00'");
  const log = '192.0.2.7 - - [14/Mar/2024:09:30:01 +0100] "GET / HTTP/1.1" 200 5 "-" "-"\n';
  expect((await outcome([["log_load", { format: "nginx_access" }], ...config], log)).events).toEqual([{ status: 200 }]);
});
