import { describe, expect, test } from "vitest";
import { tableEncoder } from "../../cli/query/table.ts";
import { has } from "../support/needs.ts";
import { duckdb } from "../support/readers.ts";
import { ndjson } from "../support/run.ts";
import { workspace } from "./command.ts";

const FILES = {
  "sales.csv": "day,city,price,size\n2026-03-01,Pune,9,1\n2026-03-01,Pune,9,1\n2026-03-02,Oslo,10,2\n",
  "events.ndjson": ndjson([
    { id: 1, status: "new", context: { sent_at: "2026-03-01T10:00:00Z", os: "ios" }, tags: ["a", "b"] },
    { id: 1, status: "paid", context: { sent_at: "2026-03-01T11:00:00Z", os: "ios" }, tags: ["b"] },
    { id: 2, status: "paid", context: { sent_at: "2026-03-02T10:00:00Z", os: "web" }, tags: [] },
  ]),
  "batches.ndjson": ndjson([
    { ts: 1767261600, day: "25/03/2026", events: [{ n: 1 }, { n: 2 }] },
    { ts: 1767348000, day: "26/03/2026", events: [{ n: 3 }] },
  ]),
  "cities.json": '{"Pune": "India"}',
  config: [["json_load"], ["unique_token", { columns: ["id"] }], ["json_dump"]],
};

const query = (line, files = FILES) => workspace(files).shell(`eventmill query ${line}`);

test.each([
  [
    "a CSV file gets its types, and keeps its duplicates",
    `"SELECT COUNT(*) AS n, MAX(price) AS most, MIN(__time) AS since FROM t" -i sales.csv --time-column day`,
    [{ n: 3, most: 10, since: "2026-03-01T00:00:00.000Z" }],
  ],
  [
    "standard input is read, with a lookup",
    `"SELECT DISTINCT LOOKUP(city, 'countries') AS c FROM t" --lookup countries=cities.json < <(gzip < sales.csv)`,
    [{ c: "India" }, { c: null }],
  ],
  [
    "a path finds a column that the guess has flattened",
    `'SELECT context.os, COUNT("context.os") AS n FROM t WHERE tags = '"'b' GROUP BY 1" -i events.ndjson --multi-value tags`,
    [{ os: "ios", n: 2 }],
  ],
  [
    "the table of -c is its events after dedupe",
    `"SELECT id FROM t WHERE status = 'paid'" -c config -i events.ndjson`,
    [{ id: 2 }],
  ],
  [
    "an object that is read whole is not flattened",
    `"SELECT JSON_VALUE(context, '$.os') AS a, context.os AS b FROM t WHERE id = 2" -i events.ndjson`,
    [{ a: "web", b: "web" }],
  ],
  [
    "a batch that is read whole stays one row, and times that are read as written stay so",
    `"SELECT ARRAY_LENGTH(events) AS n, TIME_PARSE(day, 'dd/MM/yyyy') AS at FROM t WHERE ts > 1767261700" -i batches.ndjson`,
    [{ n: 1, at: "2026-03-26T00:00:00.000Z" }],
  ],
  [
    "otherwise the items are the rows, and seconds become times",
    `"SELECT COUNT(*) AS n, MAX(event.n) AS most FROM t WHERE ts < TIMESTAMP '2026-01-02 00:00:00'" -i batches.ndjson`,
    [{ n: 2, most: 2 }],
  ],
  [
    "a date that the guess has converted still equals the file's text",
    `"SELECT COUNT(*) AS n FROM t WHERE day = '2026-03-01'" -i sales.csv`,
    [{ n: 2 }],
  ],
  ["a query without a table reads nothing", `"SELECT 6 * 7 AS n" < /dev/zero`, [{ n: 42 }]],
  [
    "EXTERN reads -i in place of its inline data",
    `"SELECT SUM(price) AS n FROM TABLE(EXTERN('{\\"type\\":\\"inline\\",\\"data\\":\\"price\\"}', '{\\"type\\":\\"csv\\",\\"findColumnsFromHeader\\":true}')) (price BIGINT)" -i sales.csv`,
    [{ n: 28 }],
  ],
])("%s", (_, line, rows) => {
  const { status, stdout, stderr } = query(line);
  expect(stderr).not.toContain("warning");
  expect({ status, stdout }).toEqual({ status: 0, stdout: ndjson(rows) });
});

test("syslog's times are read, and the guess at their year is said", () => {
  const log = "Mar  4 09:30:01 web1 sshd[811]: first\nMar  4 10:30:01 web1 sshd[811]: second\n";
  const { stdout, stderr } = query(`'SELECT EXTRACT(HOUR FROM "timestamp") AS h FROM t' -i log`, { log });
  expect(stdout).toBe('{"h":9}\n{"h":10}\n');
  expect(stderr).toMatch(/^check: "timestamp" has no year or zone/);
});

test.each([
  [[["flatten_dict"]]],
  [[["flatten_dict", { columns: ["a"] }]]],
  [[["flatten_dict", { depth_limit: 1 }]]],
  [[["flatten_dict", { columns: [["a", "b"]] }]]],
  [[["flatten_dict", { columns: ["text"] }]]],
  [[["flatten_dict"], ["rename", { column: "text", new_name: "a" }], ["json_load_column", { column: "a" }]], 8],
])("a path finds its value after -c %j", (steps, c = 7) => {
  const files = { config: [["json_load"], ...steps], input: ndjson([{ a: { b: { c: 7 } }, text: '{"b":{"c":8}}' }]) };
  expect(query(`"SELECT a.b.c FROM t" -c config -i input`, files).stdout).toBe(ndjson([{ c }]));
});

test("-o takes the formats of run", () => {
  const sql = "SELECT city, SUM(price) AS total FROM t GROUP BY 1";
  const { stdout } = query(`"${sql}" -i sales.csv -o out.parquet && eventmill query "SELECT * FROM t" -i out.parquet`);
  expect(stdout).toBe('{"city":"Pune","total":18}\n{"city":"Oslo","total":10}\n');
});

test.runIf(has("readers"))("times are timestamps in Parquet, whether computed or passed along", () => {
  const { shell, path } = workspace(FILES);
  shell(`eventmill query "SELECT day AS copied, TIME_PARSE('2026-03-01') AS made FROM t" -i sales.csv -o out.parquet`);
  const types = duckdb("SELECT DISTINCT typeof(COLUMNS(*)) FROM 'out.parquet'", { cwd: path(".") });
  expect(Object.values(types[0])).toEqual(Array(2).fill("TIMESTAMP WITH TIME ZONE"));
});

test("--explain prints a config that run takes, and that converts only the columns in use", () => {
  const { shell, read } = workspace(FILES);
  const { stdout } = shell(
    `eventmill query "SELECT MAX(price) AS n FROM t" -i sales.csv --explain > saved && eventmill -c saved -i sales.csv`,
  );
  expect(stdout).toBe('{"n":10}\n');
  expect(read("saved")).not.toMatch(/size|time_convert/);
});

test.each([
  [`"SELECT city, COUNT(*) FROM t" -i absent`, /^query:1:8 {2}city is not grouped.*\n.*SELECT city.*\n.* \^{4}\n$/],
  [`"SELECT * FROM t" sales.csv`, /name files with -i/],
  [`"SELECT * FROM 'sales.csv'"`, /write FROM t, and name a file with -i/],
  [`"SELECT 1" -c config`, /loads its own table/],
  [`"SELECT * FROM t" -i sales.csv --lookup a=sales.csv`, /must be one JSON object/],
  [`"SELECT * FROM t" -i sales.csv --lookup a=cities.json -o cities.json`, /which this run reads/],
])("%s is a usage error", (line, message) => {
  expect(query(line)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test.runIf(has("python3"))("a terminal gets a table", () => {
  const spawn = "import pty, sys; pty.spawn(sys.argv[1:])";
  const { stdout } = workspace().shell(`python3 -c "${spawn}" "$NODE" "$CLI" query "SELECT 'a' AS k, 10 AS n"`);
  expect(stdout).toContain("k   n\r\n─  ──\r\na  10\r\n");
});

describe("the table", () => {
  async function tableOf(lines, columns) {
    let text = "";
    const encoder = tableEncoder(async (bytes) => {
      text += bytes;
    }, columns);
    await encoder.write(Buffer.from(lines));
    await encoder.end();
    return text.split("\n");
  }

  test("shows every column of every row, with numbers exact and text on one line", async () => {
    const lines = '{"name":"東京","2026":9007199254740993}\n{"name":"a\\n\\u001b","2026":1.0,"list":[1,"x"]}\n';
    expect(await tableOf(lines)).toEqual([
      "name                       2026  list",
      "─────────────  ────────────────  ───────",
      "東京           9007199254740993  null",
      'a\\u000a\\u001b               1.0  [1,"x"]',
      "",
    ]);
  });

  test("has a header when there are no rows", async () => {
    expect(await tableOf("", ["city", "n"])).toEqual(["city  n", "────  ─", ""]);
  });

  test("repeats its header for each thousand rows", async () => {
    const lines = await tableOf('{"n":1}\n'.repeat(2001));
    expect(["n", "1"].map((text) => lines.filter((line) => line === text).length)).toEqual([3, 2001]);
  });
});
