import { describe, expect, test } from "vitest";
import { ConfigError, checkConfig, runPipeline } from "../../../../api/index.ts";
import { fromDruidSql } from "../../../../dialects/index.ts";
import { collect, ndjson, outcome } from "../../../support/run.ts";

const EVENTS = [
  { __time: "2026-03-01T10:00:00Z", user: "ann", os: "ios", n: 4, tags: ["a", "b"], to: { city: "Oslo" } },
  { __time: "2026-03-01T09:00:00+02:00", user: "bob", os: "web", n: 0, tags: ["b"], to: { city: "Rome" } },
  { __time: 1772452800000, user: "ann", os: "web", n: 7, tags: [], to: { city: "Oslo" } },
  { __time: "2026-03-02T13:00:00Z", user: "cy", tags: "c" },
];
const OPTIONS = { multiValue: ["tags"], lookups: { names: { ann: "Ann" }, unused: {} } };

/** Runs a query, which must give a config that has no slips, and earn no warning or reject. */
async function linesOf(sql, events = EVENTS, options = OPTIONS) {
  const { config, input } = fromDruidSql(sql, options);
  const whole = input === undefined ? [["json_load"], ...config] : config;
  expect(await checkConfig(whole)).toEqual([]);
  const onWarning = (warning) => expect.fail(warning.message);
  const text = typeof events === "string" ? events : ndjson(events);
  return collect(runPipeline(whole, input ?? text, { onWarning }).lines());
}

const valuesOf = async (...query) => (await linesOf(...query)).map((line) => Object.values(JSON.parse(line)));

const day = (number) => `2026-03-0${number}T00:00:00.000Z`;

describe("results have the selected columns, in order, and nothing else", () => {
  test.each([
    ["SELECT n, user FROM t WHERE user = 'cy'", '{"n":null,"user":"cy"}'],
    ["SELECT os AS user, user AS os FROM t LIMIT 1", '{"user":"ios","os":"ann"}'],
    ["SELECT n + 1, to.city, t.n, n FROM t LIMIT 1", '{"EXPR$0":5,"city":"Oslo","n":4,"n0":4}'],
    ["SELECT * FROM t WHERE user = 'cy'", '{"__time":"2026-03-02T13:00:00Z","user":"cy","tags":"c"}'],
    [
      "SELECT *, UPPER(user) AS user FROM t ORDER BY __time DESC LIMIT 1",
      '{"__time":"2026-03-02T13:00:00Z","tags":"c","user":"CY"}',
    ],
    ["SELECT COUNT(*) AS n, user FROM t GROUP BY user LIMIT 1", '{"n":2,"user":"ann"}'],
    ["SELECT SUM(n) + 1 AS a, SUM(n) AS b, SUM(n) AS c FROM t", '{"a":12,"b":11,"c":11}'],
    ["SELECT b AS a, a AS b FROM (SELECT MIN(n) AS a, MAX(n) AS b FROM t)", '{"a":7,"b":0}'],
    ["SELECT a + 1 AS a, a * 2 AS b FROM (SELECT MAX(n) AS a FROM t)", '{"a":8,"b":14}'],
    ['SELECT user, COUNT(*) AS "2026", MAX(n) AS "1" FROM t GROUP BY 1 LIMIT 1', '{"user":"ann","2026":2,"1":7}'],
    ['SELECT user AS "__proto__", COUNT(*) AS __time FROM t GROUP BY 1 LIMIT 1', '{"__proto__":"ann","__time":2}'],
    ["SELECT n AS __ia__sql1, n + 1 AS __ia__sql2 FROM t ORDER BY -n DESC LIMIT 1", '{"__ia__sql1":0,"__ia__sql2":1}'],
    ["SELECT 1 + 1 AS two", '{"two":2}'],
  ])("%s", async (sql, line) => {
    expect((await linesOf(sql)).map((each) => each.trim())).toEqual([line]);
  });
});

test.each([
  // Names
  [
    "SELECT UPPER(os) AS k, COUNT(*) FROM t GROUP BY k ORDER BY k DESC",
    [
      ["WEB", 2],
      ["IOS", 1],
      [null, 1],
    ],
  ],
  ["SELECT n / 100 AS n FROM t WHERE n > 0 GROUP BY n", [[0], [0]]],
  ["SELECT user, SUM(n) AS n FROM t GROUP BY 1 HAVING n > 5 AND MIN(n) = 4", [["ann", 11]]],
  ["SELECT -n AS n FROM t WHERE n > 0 ORDER BY n + 0", [[-7], [-4]]],
  ['SELECT e.to.city, COUNT(*) FROM druid."t" e GROUP BY to.city ORDER BY 2 DESC LIMIT 1', [["Oslo", 2]]],
  ["SELECT LOOKUP(user, 'names') FROM t LIMIT 2", [["Ann"], [null]]],
  // Order and range
  ["SELECT user FROM t ORDER BY __time", [["bob"], ["ann"], ["ann"], ["cy"]]],
  ["SELECT n FROM t ORDER BY n NULLS LAST LIMIT 2 OFFSET 2", [[7], [null]]],
  ["SELECT n FROM t LIMIT 0", []],
  ["SELECT n FROM t OFFSET 1 ROW FETCH NEXT 1 ROWS ONLY;", [[0]]],
  ["SELECT os FROM t GROUP BY 1 ORDER BY COUNT(*)", [[null], ["ios"], ["web"]]],
  ["(SELECT DISTINCT user FROM t) ORDER BY 1 DESC OFFSET 1", [["bob"], ["ann"]]],
  ["SELECT DISTINCT COUNT(*) FROM t GROUP BY user ORDER BY 1", [[1], [2]]],
  // Times
  [
    "SELECT FLOOR(__time TO DAY), COUNT(*) FROM t GROUP BY 1 ORDER BY 1 DESC",
    [
      [day(2), 2],
      [day(1), 2],
    ],
  ],
  ["SELECT MIN(__time), TIMESTAMPDIFF(HOUR, MIN(__time), MAX(__time)) FROM t", [["2026-03-01T07:00:00.000Z", 30]]],
  ["SELECT d + INTERVAL '1' DAY FROM (SELECT MAX(CAST(__time AS DATE)) AS d FROM t)", [[day(3)]]],
  [
    "SELECT EARLIEST(user), LATEST(os), LATEST_BY(user, n), EARLIEST(__time) FROM t",
    [["bob", null, "ann", "2026-03-01T07:00:00.000Z"]],
  ],
  ["SELECT COUNT(*) FROM t WHERE CURRENT_TIMESTAMP = CURRENT_TIMESTAMP AND CURRENT_DATE <= CURRENT_TIMESTAMP", [[4]]],
  // Aggregates
  [
    "SELECT COUNT(1), COUNT(NULL), COUNT(DISTINCT user), APPROX_COUNT_DISTINCT(os), SUM(n > 0) FROM t",
    [[4, 0, 3, 2, 2]],
  ],
  ["SELECT APPROX_QUANTILE_DS(n, 0.5), APPROX_QUANTILE(n, 1), TDIGEST_QUANTILE(n, 0) FROM t", [[4, 7, 0]]],
  [
    "SELECT APPROX_QUANTILE_FIXED_BUCKETS(n, 1, 10, 0, 5), APPROX_QUANTILE_FIXED_BUCKETS(n, 1, 10, 0, 5, 'clip') FROM t",
    [[4, 5]],
  ],
  [
    "SELECT STRING_AGG(n), LISTAGG(DISTINCT os, '+'), ANY_VALUE(user), ARRAY_AGG(n) FROM t",
    [["407", "ios+web", "ann", [4, 0, 7, null]]],
  ],
  ["SELECT APPROX_QUANTILE_DS(n, 1) / 2, AVG(n + 1 - n) / 2, MAX(n) / 2 FROM t", [[3.5, 0.5, 3]]],
  ["SELECT SUM(28 / n) FILTER (WHERE n <> 0) FROM t", [[11]]],
  ["SELECT MAX(JSON_VALUE(JSON_OBJECT('n': n * 2), '$.n')) FROM t", [[14]]],
  ["SELECT 1 FROM t HAVING COUNT(*) = 4", [[1]]],
  ["SELECT 'all' FROM t GROUP BY ()", [["all"]]],
  // Grouping sets
  [
    "SELECT user, os, GROUPING(user, os) FROM t WHERE n = 0 GROUP BY CUBE (user, os)",
    [
      ["bob", "web", 0],
      ["bob", null, 1],
      [null, "web", 2],
      [null, null, 3],
    ],
  ],
  [
    "SELECT user, os, n FROM t WHERE n = 0 GROUP BY user, ROLLUP ((os, n))",
    [
      ["bob", "web", 0],
      ["bob", null, null],
    ],
  ],
  ["SELECT (n + 1) * 2, GROUPING((n + 1) * 2) FROM t WHERE n = 0 GROUP BY (n + 1) * 2", [[2, 0]]],
  [
    "SELECT 1, COUNT(*) + 1 FROM t GROUP BY GROUPING SETS (1, (), ())",
    [
      [1, 5],
      [null, 5],
      [null, 5],
    ],
  ],
  // Druid makes subtotals from the finest groups, so an event counts once for each of its items there too.
  [
    "SELECT tags, GROUPING(tags), COUNT(*), SUM(n) FROM t GROUP BY ROLLUP (tags) ORDER BY 2, 1",
    [
      [null, 0, 1, 7],
      ["a", 0, 1, 4],
      ["b", 0, 2, 4],
      ["c", 0, 1, null],
      [null, 1, 5, 15],
    ],
  ],
  [
    "SELECT user, UPPER(tags), COUNT(*) FROM t WHERE n < 5 GROUP BY GROUPING SETS ((1), (2)) ORDER BY 1, 2",
    [
      [null, "A", 1],
      [null, "B", 2],
      ["ann", null, 2],
      ["bob", null, 1],
    ],
  ],
  // Multi-value strings, and UNNEST
  [
    "SELECT UPPER(tags), COUNT(*) FROM t GROUP BY 1 ORDER BY 1",
    [
      [null, 1],
      ["A", 1],
      ["B", 2],
      ["C", 1],
    ],
  ],
  [
    "SELECT COUNT(tags), COUNT(DISTINCT tags), ANY_VALUE(tags), ANY_VALUE(tags, 9, FALSE) FROM t",
    [[3, 3, "[a, b]", "a"]],
  ],
  ["SELECT user FROM (SELECT user, tags AS labels FROM t) WHERE labels = 'b'", [["ann"], ["bob"]]],
  [
    "SELECT tag, MV_LENGTH(tags) FROM t, UNNEST(tags) AS u(tag)",
    [
      ["a", 2],
      ["b", 2],
      ["b", 1],
      ["c", 1],
    ],
  ],
  ["SELECT a * b FROM UNNEST(ARRAY[1, 2]) AS x(a) CROSS JOIN UNNEST(ARRAY[a, 10]) AS y(b)", [[1], [10], [4], [20]]],
  ["SELECT o FROM (SELECT ARRAY_AGG(DISTINCT os) AS every FROM t), UNNEST(every) AS o", [[null], ["ios"], ["web"]]],
  // WITH, subqueries and VALUES
  ["WITH t AS (SELECT n FROM t WHERE n > 0), u (m) AS (SELECT n * 2 FROM t) SELECT SUM(u.m) FROM u", [[22]]],
  ["SELECT q FROM (SELECT n, 28 / n AS q FROM t) WHERE n <> 0 AND q > 4", [[7]]],
  ["SELECT SUM(n) FROM (SELECT * FROM t ORDER BY n DESC LIMIT 1)", [[7]]],
  ["SELECT place.city FROM (SELECT COALESCE(to, JSON_OBJECT('city': '?')) AS place FROM t) OFFSET 3", [["?"]]],
  [
    "SELECT v.*, b / 2 FROM (VALUES ('x', -1, DATE '2026-03-01'), (NULL, 2.5, NULL)) AS v (a, b, c)",
    [
      ["x", -1, day(1), -0.5],
      [null, 2.5, null, 1.25],
    ],
  ],
  ["SELECT COUNT(*) FROM (VALUES 1, 1)", [[2]]],
])("%s", async (sql, rows) => {
  expect(await valuesOf(sql)).toEqual(rows);
});

test("long integers stay exact as keys, in sums and in order", async () => {
  const input =
    '{"id":9007199254740993,"n":9007199254740993}\n{"id":9007199254740992,"n":1}\n{"id":9007199254740993,"n":2}\n';
  const lines = await linesOf("SELECT id, SUM(n) AS n FROM t GROUP BY 1 ORDER BY 1", input);
  expect(lines.map((line) => line.trim())).toEqual([
    '{"id":9007199254740992,"n":1}',
    '{"id":9007199254740993,"n":9007199254740995}',
  ]);
});

test("timeColumn stands for __time, and is a time under its own name too", async () => {
  const events = [
    { at: 1772409600000, n: 1 },
    { at: "2026-03-01", n: 2 },
  ];
  const sql = "SELECT MIN(__time), MAX(at), LATEST(n) FROM t WHERE at >= '2026-03-01'";
  expect(await valuesOf(sql, events, { timeColumn: "at" })).toEqual([[day(1), day(2), 1]]);
});

test("the config takes objects, and drops duplicates before it counts", async () => {
  const { config } = fromDruidSql("SELECT user, COUNT(*) AS n FROM t WHERE n > 0 GROUP BY 1");
  const { items, stats } = await outcome(config, [...EVENTS, ...EVENTS]);
  expect(items).toEqual([{ user: "ann", n: 2 }]);
  expect(stats).toMatchObject({ read: 8, filtered: 4, duplicates: 2, aggregated: 2 });
});

describe("the table is the config's events after its dedupe", () => {
  const events = ndjson([
    { id: 1, status: "new", tags: ["a"] },
    { id: 1, status: "paid", tags: ["a", "b"] },
    { id: 2, status: "paid", tags: [] },
  ]);
  const keyed = [["json_load"], ["unique_token", { columns: ["id"] }]];
  test.each([
    [keyed, "SELECT id FROM t WHERE status = 'paid'", [{ id: 2 }]],
    [keyed, "SELECT COUNT(*) AS n FROM t WHERE status = 'paid'", [{ n: 1 }]],
    [keyed, "SELECT tag FROM t CROSS JOIN UNNEST(tags) AS u (tag)", [{ tag: "a" }]],
    [[...keyed, ["keep_duplicates"]], "SELECT id FROM t WHERE status = 'paid'", [{ id: 1 }, { id: 2 }]],
  ])("%j %s", async (before, sql, rows) => {
    const config = [...before, ...fromDruidSql(sql).config];
    expect(await checkConfig(config)).toEqual([]);
    expect((await outcome(config, events)).items).toEqual(rows);
  });

  test("a record that is in two files is of the first", async () => {
    const { config } = fromDruidSql("SELECT COUNT(*) AS n FROM t WHERE file = 'b'");
    const sources = ["a", "b"].map((name) => ({ name, open: () => events }));
    const { items } = await outcome([["json_load"], ["add_filename", { column: "file" }], ...config], sources);
    expect(items).toEqual([{ n: 0 }]);
  });

  test("without a key of its own, the run needs no run-wide step", async () => {
    const { stats } = await outcome([["json_load"], ...fromDruidSql("SELECT id FROM t WHERE id = 2").config], events);
    expect(stats).not.toHaveProperty("aggregated");
  });
});

test.each([
  [
    "SELECT x, y FROM (SELECT 1 AS x, 1 AS y) GROUP BY GROUPING SETS ((x), (y))",
    [
      [1, null],
      [null, 1],
    ],
  ],
  [
    "SELECT * FROM (SELECT n AS x, n AS y FROM t WHERE n = 4) GROUP BY GROUPING SETS ((1), (2))",
    [
      [4, null],
      [null, 4],
    ],
  ],
  ["SELECT COALESCE(k, 'total') FROM (SELECT 'all' AS k FROM t) GROUP BY ROLLUP (k)", [["all"], ["total"]]],
  ["SELECT n + 1 FROM (SELECT n, n + 1 AS m FROM t WHERE n = 4) GROUP BY GROUPING SETS ((m), (n))", [[null], [5]]],
  [
    "SELECT d FROM (SELECT FLOOR(__time TO DAY) AS d FROM t) GROUP BY ROLLUP (d) ORDER BY d",
    [[null], [day(1)], [day(2)]],
  ],
])("grouping sets tell a subquery's columns apart: %s", async (sql, rows) => {
  expect(await valuesOf(sql)).toEqual(rows);
});

test("a column that only the chosen rows lack is not missing, and one that all lack is so once", async () => {
  expect(await valuesOf("SELECT os FROM t ORDER BY user DESC LIMIT 1")).toEqual([[null]]);
  const { warnings } = await outcome(fromDruidSql("SELECT nope FROM t ORDER BY n").config, EVENTS);
  expect(warnings).toMatchObject([{ code: "missing_column" }]);
});

test("warnings show what was computed, and list no column of the query's own", async () => {
  const { config } = fromDruidSql("SELECT SUM(UPPER(user)) AS n, MAX(nope || '') AS m FROM t");
  const { warnings } = await outcome(config, [{ user: "ann" }]);
  expect(warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining('UPPER(user)" holds text'),
    'no event had the column "nope". The events have "user".',
  ]);
});

test.each([
  ["CONUT(*)", "COUNT"],
  ["SUMM(n)", "SUM"],
  ["APPROX_COUNT_DISTINC(n)", "APPROX_COUNT_DISTINCT"],
  ["STRNG_AGG(os)", "STRING_AGG"],
])("%s gets a suggestion", (call, name) => {
  expect(() => fromDruidSql(`SELECT user, ${call} FROM t GROUP BY 1`)).toThrow(`Did you mean "${name}"?`);
});

test("a column that doubles in each of many subqueries does not double the config", async () => {
  const sql = Array.from({ length: 40 }).reduce((inner) => `SELECT n + n AS n FROM (${inner})`, "SELECT 1 AS n");
  expect(JSON.stringify(fromDruidSql(sql).config).length).toBeLessThan(10_000);
  expect(await valuesOf(sql)).toEqual([[2 ** 40]]);
});

describe("configs are lean", () => {
  test("plain columns go straight to the run-wide steps, and unused ones are not computed", () => {
    const sql = `SELECT os, SUM(n) AS total FROM (SELECT os, n, REVERSE(user) AS unused FROM t)
      WHERE n > 0 GROUP BY 1 ORDER BY total DESC LIMIT 5`;
    expect(fromDruidSql(sql, OPTIONS)).toEqual({
      config: [
        ["start_query"],
        ["filter", { condition: ["sql", { expression: expect.stringMatching(/^"?n"? > 0$/) }] }],
        ["aggregate", { group_by: ["os"], aggregates: [{ function: "sum", column: "n", output_column: "total" }] }],
        ["sort", { by: [{ column: "total", descending: true }, "os"] }],
        ["limit", { count: 5 }],
      ],
      warnings: [],
    });
  });

  test("a step gets only the lookups that it uses", () => {
    const [[, { lookups }]] = fromDruidSql("SELECT LOOKUP(user, 'names') FROM t", OPTIONS).config;
    expect(lookups).toEqual({ names: OPTIONS.lookups.names });
  });
});

describe("EXTERN", () => {
  const extern = (data, format = { type: "json" }) =>
    `TABLE(EXTERN('${JSON.stringify({ type: "inline", data })}', '${JSON.stringify(format)}'))`;

  test("types the columns as declared, and keeps equal records", async () => {
    const record = '{"s":5,"n":"7","x":1,"a":["1",2],"j":{"k":true},"other":0}\n';
    const columns = "s VARCHAR, n BIGINT, x DOUBLE, a BIGINT ARRAY, j TYPE('COMPLEX<json>'), unused VARCHAR";
    const lines = await linesOf(`SELECT s, n, x, a, j FROM ${extern(record + record)} EXTEND (${columns})`);
    expect(lines.map((line) => line.trim())).toEqual(Array(2).fill('{"s":"5","n":7,"x":1.0,"a":[1,2],"j":{"k":true}}'));
  });

  test("a declared __time is an ordinary column", async () => {
    const table = `${extern("1772323200,a", { type: "csv", columns: ["__time", "k"] })} (__time BIGINT, k VARCHAR)`;
    const sql = `INSERT INTO t SELECT k, __time * 1000 AS __time FROM ${table} PARTITIONED BY 'P1D' CLUSTERED BY k`;
    expect(await valuesOf(sql)).toEqual([[day(1), "a"]]);
  });

  test("multi-value strings are stored sorted, and as null where they are empty", async () => {
    const table = `${extern('{"tags":["b","a"]}\n{"tags":[]}')} (tags VARCHAR ARRAY)`;
    const sql = `REPLACE INTO t OVERWRITE ALL SELECT ARRAY_TO_MV(tags), tags FROM ${table} PARTITIONED BY ALL TIME`;
    const epoch = "1970-01-01T00:00:00.000Z";
    expect(await valuesOf(sql)).toEqual([
      [epoch, ["a", "b"], ["b", "a"]],
      [epoch, null, []],
    ]);
  });

  test("a row without a time is rejected", async () => {
    const table = `${extern('{"t":"2026-03-01"}\n{"t":"soon"}')} EXTEND (t VARCHAR)`;
    const { config, input } = fromDruidSql(
      `INSERT INTO t SELECT TIME_PARSE(t) AS __time FROM ${table} PARTITIONED BY DAY`,
    );
    const { events, rejects } = await outcome(config, input);
    expect(events).toEqual([{ __time: day(1) }]);
    expect(rejects).toMatchObject([{ line: 2, raw: '{"t":"soon"}' }]);
  });

  test("no source is opened, and the caller's input is read", async () => {
    const source = '{"type":"local","baseDir":"data","filter":"*.json"}';
    const sql = `SELECT n FROM TABLE(EXTERN(inputFormat => '{"type":"json"}', inputSource => '${source}')) (n BIGINT)`;
    const { config, input, warnings, filePattern } = fromDruidSql(sql);
    expect(input).toBeUndefined();
    expect(warnings).toEqual(["inputSource: the local source is not opened; give the input yourself"]);
    expect(["a.json", "a.csv"].filter((name) => filePattern.test(name))).toEqual(["a.json"]);
    expect((await outcome(config, '{"n":1}')).items).toEqual([{ n: 1 }]);
  });
});

test("what has no effect gives a warning", () => {
  const sql =
    "SET maxNumTasks = 4; SET useApproximateCountDistinct = TRUE; SELECT COUNT(DISTINCT a), LATEST(a, 64) FROM t";
  const { config, warnings } = fromDruidSql(sql);
  expect(warnings).toEqual(["SET maxNumTasks has no effect", "the size given to LATEST has no effect"]);
  expect(config.find(([name]) => name === "aggregate")[1].aggregates[0]).toMatchObject({ approximate: true });
});

/** The one problem of a query, in which « and » mark where its frame must point. */
function problemOf(marked) {
  try {
    fromDruidSql(marked.replace(/[«»]/g, ""));
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const [problem] = error.diagnostics;
    expect(problem.column).toBe(marked.indexOf("«") + 1);
    expect(problem.frame.match(/\^+$/)[0]).toHaveLength(Math.max(1, marked.indexOf("»") - problem.column));
    expect(error.message).toContain(problem.frame);
    return problem;
  }
  return expect.fail("the query was accepted");
}

test.each([
  ["SELECT * FROM a «JOIN» b ON a.k = b.k", "JOIN"],
  ["SELECT * FROM a x «LEFT» OUTER JOIN b USING (k)", "JOIN"],
  ["SELECT * FROM a«,» b", "JOIN"],
  ["SELECT * FROM a «CROSS» JOIN b", "JOIN"],
  ["SELECT * FROM a WHERE k IN («SELECT» k FROM b)", "subquery"],
  ["SELECT k FROM a «UNION» ALL SELECT k FROM b", "UNION"],
  ["SELECT * FROM «sys.segments»", "sys.segments"],
  ["SELECT * FROM «INFORMATION_SCHEMA.TABLES»", "INFORMATION_SCHEMA.TABLES"],
  ["SELECT «SUM(n) OVER» (ORDER BY k) FROM a", "window"],
  ["SELECT k FROM a «WINDOW» w AS (ORDER BY k)", "window"],
  ["SELECT k, «DS_HLL»(user) FROM a GROUP BY 1", "DS_HLL"],
  ["SELECT «THETA_SKETCH_ESTIMATE»(DS_THETA(user)) FROM a", "THETA_SKETCH_ESTIMATE"],
  ["WITH «RECURSIVE» a AS (SELECT 1) SELECT * FROM a", "RECURSIVE"],
])("%s is refused by name, with advice", (sql, name) => {
  const { code, message } = problemOf(sql);
  expect(code).toBe("unsupported");
  expect(message).toContain(name);
  expect(message).toMatch(/Parquet.*database/);
});

test.each([
  ["«»", "expected SELECT"],
  ["SELECT a FROM t «ORDER» a", "expected the end"],
  ["SELECT a FROM t LIMIT «1.5»", "a whole number"],
  ["«DELETE» FROM t", "DELETE is not supported"],
  ["SELECT «a», COUNT(*) FROM t", "a is not grouped"],
  ["SELECT «k» FROM (SELECT UPPER(a) AS k, b FROM t) GROUP BY b", "k is not grouped"],
  ["SELECT a, «MEDIAN»(b) FROM t GROUP BY a", "MEDIAN"],
  ["SELECT DISTINCT a FROM t ORDER BY «b»", "b is not selected"],
  ["SELECT DISTINCT «*» FROM t", "Name them"],
  ["SELECT a FROM t WHERE «SUM(b)» > 1", "Use HAVING"],
  ["SELECT «SUM(b)» FROM t GROUP BY 1", "cannot stand in GROUP BY"],
  ["SELECT MAX(«SUM(b)») FROM t", "subquery"],
  ["SELECT «SUM(*)» FROM t", "SUM(expr)"],
  ["SELECT «MAX(DISTINCT a)» FROM t", "does not take DISTINCT"],
  ["SELECT APPROX_QUANTILE_DS(a, «50») FROM t", "from 0 to 1"],
  ["SELECT STRING_AGG(a, «b») FROM t", "text, written out"],
  ["SELECT GROUPING(«b») FROM t GROUP BY a", "only expressions of GROUP BY"],
  ["SELECT a FROM t ORDER BY «2»", "the query selects 1"],
  ["SELECT * FROM t ORDER BY «1»", "Give the column's name"],
  ["SELECT «totl» FROM (SELECT SUM(n) AS total FROM t)", 'Did you mean "total"?'],
  ["SELECT «LATEST(n)» FROM (SELECT n FROM t)", 'no column "__time"'],
  ["SELECT «u.*» FROM t", 'no table "u"'],
  ["SELECT «a» FROM UNNEST(ARRAY[1]) x(a), UNNEST(ARRAY[2]) y(a)", "two tables"],
  ["WITH «w» (a, b) AS (SELECT 1) SELECT * FROM w", "the list names 2"],
  ["SELECT 1 FROM t GROUP BY «CUBE (a, b, c, d, e, f, g, h, i, j, k, l, m)»", "4096"],
  ["SET «sqlTimeZone = 'Asia/Tokyo'»; SELECT 1", "only UTC"],
  ["INSERT INTO t SELECT 1 AS a«»", "PARTITIONED BY"],
  ["INSERT INTO t SELECT 1 AS a «PARTITIONED BY DAY»", "needs a column __time"],
  [`SELECT * FROM TABLE(EXTERN(«'{'», '{}')) (a BIGINT)`, "not valid JSON"],
  [`SELECT * FROM TABLE(EXTERN('{"type":"s3"}', «'{"type":"orc"}'»)) (a BIGINT)`, '"orc" is not supported'],
  [`SELECT * FROM «TABLE(EXTERN('{"type":"s3"}', '{"type":"json"}'))»`, "needs its columns"],
])("%s is a mistake", (sql, message) => {
  expect(problemOf(sql).message).toContain(message);
});

test("deep nesting is an error in the query, not a stack overflow", () => {
  const chain = Array.from({ length: 5000 }, (_, at) => `q${at + 1} AS (SELECT * FROM q${at})`);
  for (const sql of [`${"SELECT * FROM (".repeat(5000)}t`, `${"(".repeat(5000)}`, `WITH ${chain} SELECT * FROM q5000`])
    expect(() => fromDruidSql(sql)).toThrow(ConfigError);
});

test.each([
  [{ multivalue: [] }, 'Did you mean "multiValue"?'],
  [{ multiValue: "tags" }, "a list of column names"],
  [{ timeColumn: "" }, "a column's name"],
  [{ lookups: { names: new Map() } }, "a plain object"],
  [{ lookups: { names: { a: 1 } } }, "values are text"],
  ["tags", "as an object"],
])("the options %j are refused", (options, message) => {
  expect(() => fromDruidSql("SELECT 1", options)).toThrow(message);
});
