import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checkConfig, compile } from "../../../../api/index.ts";
import { compileExpression } from "../../../../dialects/druid/sql/expressions/compile.ts";
import { parseExpressionText } from "../../../../dialects/druid/sql/expressions/parser.ts";
import { printExpression } from "../../../../dialects/druid/sql/expressions/printer.ts";
import { SCALAR_FUNCTIONS } from "../../../../dialects/druid/sql/functions/index.ts";
import { run } from "../support.ts";

const EVENT = `{"n":7,"x":2.5,"whole":4.0,"price":17.80,"id":18446744073709551615,"yes":true,"no":false,"none":null,
"s":"Hello","cell":"10","word":"abc","a.b":"name","a":{"b":"path","on":true,"n":5,"list":[1,2],"*":1},"__proto__":3,
"items":[{"sku":"p"},{"sku":"q"}],"nums":[1,null,3],"mixed":[true,18446744073709551615,"t"],"texts":["a","b"],
"tags":["t1","t2"],"one":["t1"],"empty":[],"at":"2024-01-31T10:20:30.400Z","__time":1706696430400}`.replaceAll(
  "\n",
  "",
);

const MORE = { multi_value: ["tags", "one", "empty"], lookups: { names: { abc: "letters" } } };

const setting = (expression) => [
  ["json_load"],
  ["set", { column: "out", expression, ...MORE }],
  ["keep", { columns: ["out"] }],
];

async function resultOf(expression, options) {
  const { lines, rejects } = await run(setting(expression), EVENT, { allowCode: false, ...options });
  return lines[0]?.slice('{"out":'.length, -1) ?? `${rejects[0].code}: ${rejects[0].message}`;
}

/** Each line is an expression, then `→` and the JSON of its value. */
const table = (text) =>
  text.raw[0]
    .trim()
    .split("\n")
    .map((line) => line.trim().split(" → "));

const VALUES = {
  "columns and literals": table`
    a.b → "path"
    "a.b" → "name"
    missing → null
    __proto__ + 1 → 4
    items[2].sku → "q"
    a['list'][1] → 1
    nums[0] → null
    'it''s \d' → "it's \\d"
    U&'fo\00F6\+01F600' → "foö😀"
    1 /* one */ + .5e1 -- five → 6.0
    -9223372036854775808 → -9223372036854775808
    true → true`,
  "values that are passed along": table`
    COALESCE(none, id) → 18446744073709551615
    COALESCE(yes, 0) → true
    NVL(price, 0.0) → 17.80
    CASE WHEN no THEN 1 ELSE mixed END → [true,18446744073709551615,"t"]
    NULLIF(id, 18446744073709551614) → 18446744073709551615
    GREATEST(id, 5, none) → 18446744073709551615
    ARRAY[yes, price, n > 1] → [true,17.80,true]
    JSON_OBJECT('id': id, KEY 'on' VALUE yes, 'big': n > 9) → {"id":18446744073709551615,"on":true,"big":false}
    JSON_QUERY(a, '$.on') → true
    ARRAY_OFFSET(mixed, 0) → true
    ARRAY_APPEND(mixed, no) → [true,18446744073709551615,"t",false]
    __time → 1706696430400`,
  arithmetic: table`
    n * 2 / 3 → 4
    -n / 2 → -3
    n / 2.0 → 3.5
    whole / 8 → 0.5
    COALESCE(n, 0.0) / 2 → 3.5
    CASE WHEN yes THEN 1 ELSE 0.5 END / 2 → 0.5
    n - (2 - 1) → 6
    -n % 4 → -3
    cell + cell → 20
    word * 2 → null
    yes + 1 → 2
    n + none → null
    9223372036854775807 + n → -9223372036854775802
    id - 1 → 18446744073709551614
    MOD(id, 10) → 5
    ABS(-id) → 18446744073709551615
    ROUND(id, -1) → 18446744073709551620
    BITWISE_AND(id, 255) → 255
    SAFE_DIVIDE(id, 0) → null
    DIV(x, 1) → 2
    DIV(x, 0) → 9223372036854775807
    DIV(-1e30, 2) → -9223372036854775808
    HUMAN_READABLE_DECIMAL_FORMAT(1e30) → "9.22 E"
    CAST('2024' || '0131' AS DATE) → null
    CAST('2024' || '0131' AS TIMESTAMP) → null
    CAST('1706696430400' AS DATE) → "2024-01-31T00:00:00.000Z"
    CAST(20240131 AS TIMESTAMP) → "1970-01-01T05:37:20.131Z"
    TIME_PARSE('20240131', 'yyyyMMdd') → "2024-01-31T00:00:00.000Z"
    FLOOR(9007199254740993) → 9007199254740993
    CEIL(x) → 3.0
    ROUND(x) → 3.0
    ROUND(x, none) → null
    TRUNCATE(-2.29, 1) → -2.2
    TRUNC(-129, -1) → -120
    GREATEST(n, x) → 7.0
    LEAST(n, cell) → "10"
    POWER(cell, 2) → 100.0`,
  "three-valued logic": table`
    none = none → null
    NOT none > 1 → null
    none AND no → false
    none AND yes → null
    none OR yes → true
    yes OR no AND no → true
    n IN (1, 7) → true
    n NOT IN (1, NULL) → null
    cell IN (10, 11) → true
    word NOT IN (1, 2) → null
    n BETWEEN none AND 3 → false
    n NOT BETWEEN 1 AND none → null
    none IS NOT DISTINCT FROM missing → true
    n IS DISTINCT FROM none → true
    none > 1 IS NOT TRUE → true
    cell > 9 → true
    cell > '9' → false
    id = 18446744073709551614 → false
    whole = 4 → true
    yes = 'TRUE' → true
    '😀' > U&'\FFFD' → true
    nums < ARRAY[1, 0] → true
    nums = ARRAY[1, NULL, 3] → true
    s LIKE 'H_l%' → true
    '5%' NOT LIKE '_!%' ESCAPE '!' → false
    s LIKE NULL → null
    CASE none WHEN NULL THEN 1 END → null
    CASE n WHEN 1 THEN 'a' WHEN 7 THEN 'b' ELSE 'c' END → "b"`,
  casts: table`
    CAST(word AS BIGINT) → null
    CAST('-2.9' AS INTEGER) → -2
    CAST(id AS BIGINT) → null
    CAST(n AS DECIMAL(10, 2)) → 7.0
    CAST(id AS VARCHAR) → "18446744073709551615"
    CAST(yes AS VARCHAR) → "true"
    CAST('false' AS BOOLEAN) → false
    CAST(word AS BOOLEAN) → null
    CAST(nums AS VARCHAR) → "[1,null,3]"
    CAST(nums AS VARCHAR ARRAY) → ["1",null,"3"]
    CAST(at AS DATE) || '' → "2024-01-31"
    CAST(__time AS VARCHAR) → "2024-01-31 10:20:30"
    CAST('1706696430400' AS TIMESTAMP) → "2024-01-31T10:20:30.400Z"
    CAST(word AS TIMESTAMP) → null`,
  text: table`
    s || n + 1 || yes → "Hello8true"
    CONCAT(s, none) → null
    SUBSTRING(s FROM 2 FOR 3) → "ell"
    SUBSTR(s, 0, 3) → "He"
    SUBSTRING(s, 5) → "o"
    SUBSTRING(s, 6) → null
    SUBSTRING(s, 9) → null
    POSITION('l' IN s FROM 4) → 4
    STRPOS(s, 'z') → 0
    TRIM(LEADING 'He' FROM s) → "llo"
    TRIM('  a ') → "a"
    LPAD(n, 3, '0') → "007"
    RPAD(s, 6) → "Hello "
    LEFT(s, 2) → "He"
    REGEXP_EXTRACT(s, '(l+)(\w)', 2) → "o"
    REGEXP_LIKE(s, '^h') → false
    STRING_FORMAT('%s %.1f %d', yes, price, id) → "true 17.8 18446744073709551615"
    LOOKUP(word, 'names') → "letters"
    LOOKUP(none, 'names', 'other') → "other"
    IPV4_MATCH('10.1.2.3', '10.0.0.0/8') → true`,
  times: table`
    at + INTERVAL '1' MONTH → "2024-02-29T10:20:30.400Z"
    __time - INTERVAL '1 01:01:01.4' DAY TO SECOND → "2024-01-30T09:19:29.000Z"
    n * INTERVAL '-1 day' + DATE '2024-01-08' → "2024-01-01T00:00:00.000Z"
    __time > '2024-01-31 10:00:00' → true
    at BETWEEN DATE '2024-01-31' AND TIMESTAMP '2024-01-31 10:20:30' → false
    at > DATE '0000-01-01' AND TIME_IN_INTERVAL(at, '0000/3000') → true
    FLOOR(at TO WEEK) → "2024-01-29T00:00:00.000Z"
    CEIL(__time TO QUARTER) → "2024-04-01T00:00:00.000Z"
    DATE_TRUNC('second', at) → "2024-01-31T10:20:30.000Z"
    TIME_FLOOR(at, 'P1D', NULL, 'Asia/Tokyo') → "2024-01-30T15:00:00.000Z"
    TIME_SHIFT(at, 'P1D', none) → null
    TIMESTAMPADD(QUARTER, 1, at) → "2024-04-30T10:20:30.400Z"
    TIMESTAMPDIFF(DAY, at, DATE '2024-01-29') → -2
    TIMESTAMPDIFF(YEAR, DATE '2022-02-01', at) → 1
    EXTRACT(CENTURY FROM at) → 21
    TIME_IN_INTERVAL(at, 'P1D/2024-01-31T10:20:30.400') → false
    TIMESTAMP_TO_MILLIS(at) → 1706696430400
    MILLIS_TO_TIMESTAMP(id) → null
    COALESCE(TIME_PARSE(word), __time) → "2024-01-31T10:20:30.400Z"
    COALESCE(TIME_PARSE(word), 'never') → "never"
    ARRAY[DATE '2024-01-01'] → ["2024-01-01T00:00:00.000Z"]
    CURRENT_TIMESTAMP >= CURRENT_DATE AND CURRENT_DATE > __time → true`,
  "arrays and JSON": table`
    ARRAY_CONTAINS(nums, NULL) → true
    ARRAY_CONTAINS(ARRAY[id], 18446744073709551614) → false
    ARRAY_CONTAINS(ARRAY[id], id) → true
    ARRAY_ORDINAL_OF(nums, 3.0) → 3
    ARRAY_PREPEND(n, texts) → ["7","a","b"]
    ARRAY_SLICE(nums, 2, 4) → [3,null]
    SCALAR_IN_ARRAY(none, texts) → null
    ARRAY_LENGTH(ARRAY[]) → 0
    JSON_VALUE(a, '$.n') → "5"
    JSON_VALUE(a, '$.n') * 2 → 10
    JSON_VALUE(a, '$.on' RETURNING BOOLEAN) → true
    JSON_VALUE(a, '$.list') → null
    JSON_VALUE(a, '$.list' RETURNING DOUBLE ARRAY) → [1.0,2.0]
    JSON_QUERY_ARRAY(items, '$')[1].sku → "p"
    UPPER(PARSE_JSON('"a"')) → "A"`,
  "multi-value strings": table`
    one → "t1"
    empty → null
    tags = 't2' → true
    tags <> 't2' → false
    empty = 't2' → null
    tags BETWEEN 't11' AND 't19' → false
    UPPER(tags) = 'T2' → true
    tags || '/' || tags → ["t1/t1","t2/t2"]
    tags || one → ["t1t1","t2t1"]
    COALESCE(empty, 'none') → "none"
    CASE WHEN tags = 't1' THEN tags END → ["t1",null]
    CASE WHEN tags = 't2' THEN 1 ELSE 0 END → 1
    MV_LENGTH(UPPER(tags)) → 2
    UPPER(MV_FILTER_NONE(tags, ARRAY['t1'])) → "T2"
    MV_CONTAINS(empty, 't1') → false
    MV_TO_ARRAY(MV_HARMONIZE_NULLS(empty)) → [null]
    tags IS DISTINCT FROM 't1' → false
    STRING_TO_MV(one, '1') → "t"
    MV_TO_ARRAY(one) → ["t1"]`,
};

describe.each(Object.keys(VALUES))("%s", (family) => {
  test.each(VALUES[family])("%s is %s, and so is its printed form", async (expression, json) => {
    expect(await resultOf(expression)).toBe(json);
    const printed = printExpression(parseExpressionText(expression));
    expect(printExpression(parseExpressionText(printed))).toBe(printed);
    expect(await resultOf(printed)).toBe(json);
  });
});

test.each([...VALUES["three-valued logic"], ...VALUES["multi-value strings"].slice(2, 7)])(
  "the condition agrees that %s is %s",
  async (expression, json) => {
    const holds = async (text) =>
      (await run([["json_load"], ["filter", { condition: ["sql", { expression: text, ...MORE }] }]], EVENT)).lines
        .length === 1;
    if (json.startsWith('"')) return expect(await holds(`${expression} = 'b'`)).toBe(true);
    expect([await holds(expression), await holds(`NOT (${expression})`)]).toEqual([json === "true", json === "false"]);
  },
);

describe("a fault in an expression", () => {
  const messageFor = async (expression) => (await checkConfig(setting(expression)))[0].message;

  test("is thrown by compile, with a code frame", () => {
    expect(() => compile(setting("n +\n  LOWR(s)"))).toThrow(
      'unknown function LOWR. Did you mean "LOWER"?\n  2 |   LOWR(s)\n    |   ^^^^',
    );
  });

  test.each(table`
    n == 1 → SQL compares with a single =
    n + → expected an expression, but found the end
    n n → expected an operator or the end, but found n
    'open → never closed
    1st → needs double quotes
    from + 1 → as a name it needs double quotes: "from"
    CAST(n AS STRING) → Did you mean "VARCHAR"?
    LEFT(s) → LEFT takes 2 arguments, not 1
    SUM(n) → SUM is an aggregate function
    LOWER(DISTINCT s) → takes no DISTINCT
    RANK() OVER (ORDER BY n) → window functions
    n IN (SELECT 1) → Write the events as Parquet
    HLL_SKETCH_ESTIMATE(s) → stored sketches
    REGEXP_LIKE(s, '(') → in the regex "("
    s LIKE word → the pattern must be text in single quotes
    TIME_FLOOR(at, 'daily') → not an ISO period
    DATE_TRUNC('dya', at) → Did you mean "DAY"?
    __time > 'today' → is not a time
    DATE '2024-02-30' → is not a DATE
    INTERVAL '1' DAY → can only be added to a time
    at + INTERVAL '1:2' DAY → write an interval as in
    'a' + s → is not a number
    LOOKUP(s, 'nmes') → Did you mean "names"?
    ARRAY[1] = 1 → an array is compared with a single value
    1 / 0 → divided by zero
    a."*" → stands for many values`)("%s: %s", async (expression, part) => {
    expect(await messageFor(expression)).toContain(part);
  });

  test.each([`${"(".repeat(9999)}1`, `n${" + n".repeat(9999)}`, `${"NOT ".repeat(9999)}n`, `a[1]${".b".repeat(9999)}`])(
    "of depth %# does not overflow the stack",
    async (expression) => expect(await messageFor(expression)).toContain("nested over 400 levels"),
  );
});

describe("on an event", () => {
  test("the deepest and the widest expressions run", async () => {
    expect(await resultOf(`${"ABS(".repeat(398)}n${")".repeat(398)}`)).toBe("7");
    const numbers = Array.from({ length: 5000 }, (_, at) => at + 7).reverse();
    expect(await resultOf(`n IN (${numbers}) AND (${numbers.map((at) => `n = ${at}`).join(" OR ")})`)).toBe("true");
    const lists = numbers.map((at) => `STRING_TO_MV(s, '${at}')`);
    expect(await resultOf(`LENGTH(CONCAT(${lists}))`)).toBe("25000");
  });

  test("a long text is found in a longer one that nearly matches everywhere", async () => {
    const around = (count) => `REPEAT('a', ${count}) || s || REPEAT('a', ${count})`;
    const [text, sought] = [around(1_000_000), around(50_000)];
    const calls = `STRPOS(${text}, ${sought}), POSITION(${sought} IN ${text} FROM 950002), LENGTH(REPLACE(${text}, ${sought}, ''))`;
    expect(await resultOf(`ARRAY[${calls}]`)).toBe("[950001,0,1900000]");
  });

  test("a constant far larger than its text is not kept with the config", () => {
    const environment = { reads: () => expect.unreachable(), warn() {} };
    const constantOf = (sql) => compileExpression(parseExpressionText(sql), environment).constant;
    expect([constantOf("REPEAT('x', 3)"), constantOf("REPEAT('x', 60000)")]).toEqual(["xxx", undefined]);
  });

  test("long texts are let go once a call has used them", () => {
    const calls = ["LENGTH(BTRIM(REPEAT(s, 4000000)))", "LEFT(REPEAT(s, 4000000), 20)"];
    const config = [["set", { column: "out", expression: `ARRAY[${Array(30).fill(calls)}]` }]];
    const script = `require("./dist/index.cjs").runPipeline(${JSON.stringify(config)}, [{ s: "a" }]).toArray()
      .then(([{ out }]) => console.log(out.length))`;
    expect(`${execFileSync(process.execPath, ["--max-old-space-size=64", "-e", script])}`).toBe("60\n");
  });

  test.each([
    ["1 + n / (n - 7)", 'expression_failed: "n" / ("n" - 7): a BIGINT cannot be divided by zero; SAFE_DIVIDE gives'],
    ["DECODE_BASE64_UTF8('a LONG ' || s)", 'the VARCHAR "a LONG Hello" is not base64'],
    ["REPEAT(s, 200000) LIKE '%' || REPEAT('Hello', 300) || '!%'", "limits.snippetMs"],
    [`${"REVERSE(".repeat(390)}REPEAT(s, 100000)${")".repeat(390)}`, "limits.snippetMs"],
    [`REGEXP_LIKE('${"a".repeat(40)}!', '^(a+)+$')`, "regex_timeout"],
    ["REPEAT(s, 1000000000)", "past limits.recordBytes"],
    ["REPEAT('x', 1000000000)", "past limits.recordBytes"],
    ["ARRAY_SLICE(nums, 0, 1000000000)", "past limits.recordBytes"],
    [`ARRAY[${Array(40).fill("REPEAT('x', 16000000)")}]`, "limits.recordBytes"],
    [Array(40).fill("id").join(" * "), "too large"],
    ["REGEXP_LIKE(REPEAT('a', 40) || s, '^(a+)+$')", "regex_timeout"],
    ["STRING_TO_MV(REPEAT('a,', 9000), ',') = STRING_TO_MV(REPEAT('b,', 9000), ',')", "limits.snippetMs"],
  ])("what fails, or is too large or slow, is rejected: %#", async (expression, part) => {
    const limits = { regexMs: 20, snippetMs: part === "limits.snippetMs" ? 20 : 100_000 };
    expect(await resultOf(expression, { limits })).toContain(part);
  });

  test.each([
    ["x / 0", "not_finite"],
    ["1.0 / 0", "not_finite"],
    ["texts = 'a'", "wrong_type"],
  ])("%s is null, with the warning %s", async (expression, code) => {
    const { events, warnings } = await run(setting(expression), EVENT);
    expect([events, warnings.map((warning) => warning.code)]).toEqual([[{ out: null }], [code]]);
  });

  test("a misspelled column gets a warning", async () => {
    const { warnings } = await run(setting("UPPER(wodr)"), EVENT);
    expect(warnings[0].message).toContain('Did you mean "word"?');
  });

  test("the column may be a path", async () => {
    const config = [["json_load"], ["set", { column: ["a", "big"], expression: "a.n > 1" }]];
    expect((await run(config, '{"a":{"n":2}}')).lines).toEqual(['{"a":{"n":2,"big":true}}']);
  });
});

test("the docs name every function", () => {
  const words = new Set(readFileSync("docs/sql-expressions.md", "utf8").match(/\w+/g));
  expect(Object.keys(SCALAR_FUNCTIONS).filter((name) => !words.has(name))).toEqual([]);
});
