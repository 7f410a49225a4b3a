import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compile } from "../../../api/index.ts";
import { parseSchema } from "../../../src/output/schema/declared.ts";
import { SchemaCheck } from "../../../src/output/schema/fit.ts";
import { SchemaInference } from "../../../src/output/schema/infer.ts";
import { driftText, mergeSchemas, schemaDrift } from "../../../src/output/schema/merge.ts";
import { typeName } from "../../../src/output/schema/types.ts";
import { timeColumns } from "../../../src/plan/time-columns.ts";
import { PipelineRun } from "../../../src/run/run.ts";
import { check } from "../../support/property.ts";

const column = (values) => Buffer.from(values.map((value) => `{"v":${value}}\n`).join(""));

async function inferred(values, times = []) {
  const inference = await SchemaInference.start(times);
  const warnings = [];
  inference.add(column(values));
  return { schema: inference.schema((_, message) => warnings.push(message)), warnings };
}

function spelled(type) {
  if (type.type === "list") return `[${spelled(type.items)}]`;
  return type.type === "struct" ? `{${type.fields.map((it) => `${it.name}:${spelled(it)}`)}}` : typeName(type);
}

describe("inference", () => {
  test.each([
    [["null"], "null"],
    [["1", "null", "-9223372036854775808", "9223372036854775807"], "int64"],
    [["9223372036854775808", "1"], "decimal(38,0)"],
    [["-9223372036854775809"], "decimal(38,0)"],
    [["9007199254740992", "0.5", "0.10000000000000001", "1e21", "1.0000000000000000000"], "double"],
    [["9007199254740993", "0.5"], "string", /no one number type/],
    [["9007199254740993.0"], "string", /no one number type/],
    [["1e400"], "string", /no one number type/],
    [["1".repeat(39)], "string", /no one number type/],
    [["1", '"-"'], "string", /"v" holds numbers and text, so it is written as text/],
    [['"\\ud83d\\ude00"'], "string"],
    [['"\\ud83d"'], "json_text", /surrogate/],
    [['{"a":["\\ud83d"]}'], "{a:[json_text]}", /"v.a.\*" holds half of a surrogate/],
    [['{"a":1,"a":"\\ud83d"}'], "json_text", /surrogate/],
    [['{"\\ud83d":1}'], "json_text", /surrogate/],
    [['"2026-03-01"'], "string"],
    [['{"a":1}', '{"b":[true]}'], "{a:int64,b:[boolean]}"],
    [['{"a":[1]}', '{"a":[false]}'], "{a:[string]}", /"v.a.\*" holds booleans and numbers/],
    [['{"a":1}', '{"a":"x"}', "[]"], "json", /"v" holds objects and arrays, so it is written as JSON/],
    [['{"a":1,"a":2}'], "json"],
    [['{"a":1}', '{"A":1}'], "json"],
    [[`${"[".repeat(10)}${"]".repeat(10)}`], `${"[".repeat(8)}json${"]".repeat(8)}`],
  ])("%j is %s", async (values, type, warning = undefined) => {
    const { schema, warnings } = await inferred(values);
    expect(spelled(schema.columns[0])).toBe(type);
    expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
  });

  test.each([
    [["2026-03-01T10:00:00.123456Z", "2026-03-01 10:00+01", "2026-03-01T10:00:00.123456000-0130"], "timestamp"],
    [["2026-03-01T10:00:00"], "local_timestamp"],
    [["2000-02-29"], "date"],
    [["1900-02-29"], "string"],
    [["2026-03-01T10:00:00.1234567Z"], "string"],
    [["2026-03-01T10:00:60Z"], "string"],
    [["2026-03-01T10:00:00Z", "soon"], "string"],
    [["2026-03-01T10:00:00Z", "2026-03-01T10:00:00"], "string"],
  ])("a column of times with %j is %s", async (texts, type) => {
    const values = texts.map((text) => `"${text}"`);
    expect((await inferred(values, ["v"])).schema.columns[0].type).toBe(type);
  });

  test("refuses too many columns", async () => {
    const inference = await SchemaInference.start();
    const lines = Array.from({ length: 10_001 }, (_, n) => `{"c${n}":1}\n`).join("");
    expect(() => inference.add(Buffer.from(lines))).toThrow(/more than 10000 different columns/);
  });

  test.each(["[1]\n", '{"a":"open\n', '{"a":1', '{"a":}\n', '{"a":"\\\n', '{"a":[1}\n'])(
    "refuses the line %j",
    async (line) => {
      const inference = await SchemaInference.start();
      expect(() => inference.add(Buffer.from(line))).toThrow(/not a JSON object/);
    },
  );
});

describe("merging", () => {
  test("holds the values of both, as inference from all of them would", async () => {
    const value = fc.constantFrom(
      ...["null", "true", "1", "9007199254740993", "9".repeat(20), "0.5", '"x"', '"2026-03-01"', "[]", "[1]", "[0.5]"],
      ...["{}", '{"a":1}', '{"a":0.5}', '{"A":1}', '{"b":{"c":null}}', '{"b":{"c":"\\ud800"}}'],
    );
    const values = fc.array(value, { minLength: 1, maxLength: 3 });
    await check(
      fc.asyncProperty(values, values, async (first, second) => {
        const all = [...first, ...second];
        const [a, b, whole] = await Promise.all([first, second, all].map((each) => inferred(each, ["v"])));
        const merged = mergeSchemas(JSON.parse(JSON.stringify(a.schema)), b.schema);
        expect(merged).toEqual(whole.schema);
        expect(new SchemaCheck(merged).misfits(column(all))).toEqual(new Map());
      }),
    );
  });

  test("lists the drift", async () => {
    const { schema: known } = await inferred(['{"a":1,"b":[1],"c":1}']);
    const { schema: found } = await inferred(['{"d":true,"b":["x"],"a":0.5}']);
    expect(schemaDrift(known, mergeSchemas(known, found)).map(driftText)).toEqual([
      'column "v.a" has widened from int64 to double',
      'column "v.b.*" has widened from int64 to string',
      'column "v.d" is new, as boolean',
    ]);
  });
});

describe("a declared schema", () => {
  test.each([
    ["int64", ["1", "null", "-9223372036854775808"], ["1.5", '"1"', "9223372036854775808", "true"]],
    ["double", ["1", "0.1", "1152921504606846976", "1e300"], ["9007199254740993", "1e999", "0.1234567890123456789"]],
    ["decimal(5,2)", ["999.99", "-1.500", "1e2", "0e999999"], ["1000", "0.001", '"1"', "1e999999999"]],
    ["string", ['"x"', "1", "true"], ["[]", "{}", '"\\ud800"']],
    ["timestamp", ['"2026-03-01"', '"2026-03-01T10:00:00+01:00"'], ["1772323200", '"2026-02-30"', '""']],
    ["local_timestamp", ['"2026-03-01 10:00"'], ['"2026-03-01T10:00:00Z"']],
    ["date", ['"2026-03-01"'], ['"2026-03-01T10:00:00"']],
    ["json", ["[1]", '"x"'], ['"\\ud800"', '[{"\\ud800":1}]', '[{"\\ud800":1}]']],
    [["boolean"], ["[]", "[true,null]"], ["true", "[1]"]],
    [{ a: "json" }, ["{}", '{"a":[1],"b":null}'], ['{"b":1}', '{"a":1,"a":2}', "[]"]],
  ])("%j takes %j and not %j", async (type, good, bad) => {
    await SchemaInference.start();
    const misfits = new SchemaCheck(parseSchema({ v: type })).misfits(column([...good, ...bad]));
    expect([...misfits.keys()]).toEqual(bad.map((_, at) => good.length + at));
  });

  test.each([
    [[], /must be an object/],
    [{}, /must be an object/],
    [{ a: "bigint" }, /column "a" has the unknown type "bigint". Did you mean "int64"/],
    [{ a: { b: ["strng"] } }, /column "a.b.\*".*"string"/],
    [{ a: "decimal(39,0)" }, /at most 38/],
    [{ a: "decimal(2,3)" }, /needs its digits/],
    [{ a: [] }, /one type for its items/],
    [{ a: {} }, /without fields/],
    [{ a: null }, /needs a type/],
  ])("%j is refused", (schema, message) => expect(() => parseSchema(schema)).toThrow(message));
});

describe("the columns of times", () => {
  const convert = (column, more = {}) => ["time_convert", { column, read_formats: ["iso8601"], ...more }];
  const rename = (column, new_name) => ["rename", { column, new_name }];
  const label = ["add_label", { column: "a", label: "2026-03-01" }];
  test.each([
    [[convert("a")], ["a"]],
    [[convert("a", { output_column: "b", write_format: "%FT%T.%3f%:z" })], ["b"]],
    [[convert("a", { write_format: "%Y-%d-%m" })], []],
    [[convert("a"), convert("a", { write_format: "%Y-%m-%d %I:%M" })], []],
    [
      [convert("a"), rename("a", "b"), ["deep_copy", { column: "b", new_name: "c" }]],
      ["b", "c"],
    ],
    [
      [convert(["a", "*", "at"]), rename("a", "b")],
      ["a.*.at", "b.*.at"],
    ],
    [[convert("a"), label], []],
    [
      [
        convert("a"),
        [
          "aggregate",
          { group_by: ["a"], aggregates: ["min", "count"].map((name) => ({ function: name, column: "a" })) },
        ],
      ],
      ["a", "min_a"],
    ],
    [
      [convert("a"), ["if_then_otherwise", { condition: ["contains", { column: "x" }], then: [rename("a", "b")] }]],
      ["a", "b"],
    ],
  ])("of %j are %j", (config, times) => {
    expect(timeColumns(PipelineRun.internalsOf(compile(config).run([])).config.effects)).toEqual(times);
  });
});
