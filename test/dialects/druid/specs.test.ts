import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { ConfigError, checkConfig } from "../../../api/index.ts";
import { fromDruid } from "../../../dialects/index.ts";
import { run, specOf, transformsOf } from "./support.ts";

const __time = "2024-01-01T00:00:00.000Z";
const rowsOf = (spec, input) => run(fromDruid(spec).config, input);
const auto = { dimensionsSpec: { useSchemaDiscovery: true } };

test.each([
  ["auto", "1700000000", "1970-01-20T16:13:20.000Z"],
  ["auto", '"1000"', "1970-01-01T00:00:01.000Z"],
  ["auto", '"2024-03-01 10:00:00.1239+01:00"', "2024-03-01T09:00:00.123Z"],
  ["auto", '"2024-03-01 10:00:00 UTC"', "2024-03-01T10:00:00.000Z"],
  ["auto", '"yesterday"', undefined],
  ["auto", "null", undefined],
  ["iso", '"2024-03"', "2024-03-01T00:00:00.000Z"],
  ["iso", '"2024-03-01 10:00:00"', undefined],
  ["posix", "1.9", "1970-01-01T00:00:01.000Z"],
  ["posix", '"1.9"', undefined],
  ["posix", "1700000000000", "55840-11-08T22:13:20.000Z"],
  ["posix", "1700000000000000000", undefined],
  ["ruby", '"1.25"', "1970-01-01T00:00:01.250Z"],
  ["millis", "-1", "1969-12-31T23:59:59.999Z"],
  ["micro", "1999", "1970-01-01T00:00:00.001Z"],
  ["nano", "1700000000123999999", "2023-11-14T22:13:20.123Z"],
  ["yyyyMMdd", "20240301", "2024-03-01T00:00:00.000Z"],
  ["dd.MM.yyyy", '"1.3.2024"', "2024-03-01T00:00:00.000Z"],
])("the timestamp format %s reads %s as %s", async (format, json, time) => {
  const { events, rejects } = await rowsOf(specOf({ timestampSpec: { format } }), `{"timestamp": ${json}}`);
  expect(events).toEqual(time ? [{ __time: time }] : []);
  expect(rejects.map(({ code }) => code)).toEqual(time ? [] : ["bad_timestamp"]);
});

test.each([
  ["x", "5.0", '"5.0"'],
  ["x", "true", '"true"'],
  ["x", '{"a": [1]}', '"{a=[1]}"'],
  ["x", '["b", 10, null, "b"]', '[null,"10","b","b"]'],
  ["x", '["a"]', '"a"'],
  ["x", "[]", "null"],
  [{ multiValueHandling: "sorted_set" }, '["b", "a", "b"]', '["a","b"]'],
  [{ type: "long" }, "-2.9", "-2"],
  [{ type: "long" }, '"9007199254740993.0"', "9007199254740993"],
  [{ type: "long" }, '"2.5"', "null", "warns"],
  [{ type: "long" }, "[1]", "null", "warns"],
  [{ type: "double" }, '"3"', "3.0"],
  [{ type: "double" }, '""', "null", "warns"],
  [{ type: "float" }, "0.123456789", "0.12345679"],
  [{ type: "json" }, '{"a": true}', '{"a":true}'],
  [{ type: "auto" }, "[true, 2.5]", "[1.0,2.5]"],
  [{ type: "auto", castToType: "ARRAY<LONG>" }, '"7"', "[7]"],
])("the dimension %j stores %s as %s", async (dimension, json, stored, warns = "") => {
  const dimensions = [typeof dimension === "string" ? dimension : { name: "x", ...dimension }];
  const { lines, warnings } = await rowsOf(specOf({ dimensionsSpec: { dimensions } }), `{"x": ${json}, "other": 1}`);
  expect(lines).toEqual([`{"x":${stored},"__time":"${__time}"}`]);
  expect(warnings.map(({ code }) => code)).toEqual(warns ? ["bad_dimension"] : []);
});

const INPUT = '{"ts": 0, "n": 1, "none": null, "nested": {"a": 2}, "secret": "s", "cost": 2.5}';
const field = { type: "path", name: "a", expr: "$.nested.a" };

test.each([
  [{}, {}, { n: "1", secret: "s", cost: "2.5" }],
  [{ dimensionsSpec: { dimensionExclusions: ["secret", "cost"] } }, { keepNullColumns: true }, { n: "1", none: null }],
  [auto, {}, { n: 1, none: null, nested: { a: 2 }, secret: "s", cost: 2.5 }],
  [
    { dimensionsSpec: { dimensions: [{ name: "n", type: "long" }], includeAllDimensions: true } },
    {},
    { n: 1, secret: "s", cost: "2.5" },
  ],
  [{}, { flattenSpec: { useFieldDiscovery: false, fields: [field, "n"] } }, { n: "1", a: "2" }],
  [{ metricsSpec: [{ type: "doubleSum", name: "secret", fieldName: "cost" }] }, {}, { n: "1", cost: 2.5 }],
  [
    {
      dimensionsSpec: { dimensions: ["ts"] },
      metricsSpec: [
        {
          type: "filtered",
          filter: { type: "selector", dimension: "secret" },
          aggregator: { type: "longSum", name: "m", expression: "n * 2" },
        },
      ],
    },
    {},
    { ts: "0", n: 1, secret: "s" },
  ],
  [
    { transformSpec: { transforms: transformsOf({ n: "n + 1", fresh: "1" }) } },
    {},
    { n: "2", secret: "s", cost: "2.5" },
  ],
])("the columns kept by %j with %j", async (schema, format, columns) => {
  const { events } = await rowsOf(specOf(schema, { type: "json", ...format }), INPUT);
  expect(events).toEqual([{ __time: "1970-01-01T00:00:00.000Z", ...columns }]);
});

test.each([
  [
    { type: "csv", findColumnsFromHeader: true, skipHeaderRows: 1, listDelimiter: "|" },
    'title\na,b,c\n"x,y",1|2,\n',
    { a: "x,y", b: ["1", "2"], c: null },
  ],
  [{ type: "csv", columns: ["a", "b"], tryParseNumbers: true }, "007,1.5\u00012\n", { a: 7, b: [1.5, 2] }],
  [{ type: "tsv", columns: ["a", "b", "c"] }, '"x\t\t y\n', { a: '"x', b: "", c: " y" }],
  [{ type: "tsv", delimiter: "|", hasHeaderRow: true }, "a|b\n1|2\n", { a: "1", b: "2" }],
  [{ type: "regex", pattern: "(\\p{Alpha}+)=(\\d+)", columns: ["key"] }, "a=1\n", { key: "a", column_2: "1" }],
  [{ type: "json" }, gzipSync('{"a": 1}'), { a: 1 }],
  [
    { type: "parquet" },
    new Uint8Array(parquetWriteBuffer({ columnData: [{ name: "a", data: [1n], type: "INT64" }] })),
    { a: 1 },
  ],
])("the input format %j", async (format, input, columns) => {
  expect((await rowsOf(specOf(auto, format), input)).events).toEqual([{ __time, ...columns }]);
});

test("the old parser form, with a spatial dimension that the filter reads; repeated rows stay", async () => {
  const spec = {
    type: "hadoop",
    dataSchema: {
      parser: {
        type: "string",
        parseSpec: {
          format: "csv",
          hasHeaderRow: true,
          columns: ["day", "lat", "long", "name"],
          timestampSpec: { column: "day" },
          dimensionsSpec: { dimensions: ["name"], spatialDimensions: [{ dimName: "place", dims: ["lat", "long"] }] },
        },
      },
      transformSpec: {
        filter: { type: "spatial", dimension: "place", bound: { type: "radius", coords: [1, 2], radius: 1 } },
      },
    },
  };
  const { events } = await rowsOf(
    JSON.stringify(spec),
    "w,x,y,z\n2024-01-01,1.5,2,a\n2024-01-01,1.5,2,a\n2024-01-01,9,9,b\n",
  );
  expect(events).toEqual(Array(2).fill({ __time, place: "1.5,2", name: "a" }));
});

test("transforms and the filter see __time in milliseconds, and a null __time rejects the row", async () => {
  const transformSpec = {
    transforms: transformsOf({ __time: "__time + shift" }),
    filter: { type: "interval", dimension: "__time", intervals: ["2024-01-01/PT1S"] },
  };
  const { events, rejects } = await rowsOf(specOf({ transformSpec }), '{"shift": 5}\n{"shift": 1000}\n{}\n');
  expect(events).toEqual([{ __time: "2024-01-01T00:00:00.005Z", shift: "5" }]);
  expect(rejects).toMatchObject([{ line: 3, code: "expression_failed" }]);
});

test("lookups come beside the spec", async () => {
  const spec = specOf({ transformSpec: { transforms: transformsOf({ code: "lookup(code, 'lands')" }) } });
  expect(() => fromDruid(spec)).toThrow('there is no lookup "lands"');
  expect((await rowsOf({ ...spec, lookups: { lands: { de: "Germany" } } }, '{"code": "de"}')).events).toEqual([
    { __time, code: "Germany" },
  ]);
});

test("what has no effect here gives a warning, and the config is a sound one", async () => {
  const { config, warnings } = fromDruid(
    specOf(
      {
        granularitySpec: { rollup: true, queryGranularity: "hour", intervals: ["2024/2025"] },
        metricsSpec: [{ type: "count", name: "rows" }],
        dimensionsSpec: { dimensions: ["a"], dimensionExclusion: [] },
        transformSpec: {
          transforms: transformsOf({ b: "1" }),
          filter: { type: "selector", dimension: "a", valeu: "x" },
        },
      },
      {
        type: "json",
        featureSpec: { ALLOW_COMMENTS: true },
        flattenSpec: { fields: [{ type: "path", name: "a", expr: "$.x[?(@.y)]" }] },
      },
    ),
  );
  expect(warnings.map((warning) => warning.split(":")[0].replace(/^spec\.\w+\./, "")).sort()).toEqual([
    "dimensionsSpec",
    "dimensionsSpec.dimensionExclusion",
    "granularitySpec.intervals",
    "granularitySpec.queryGranularity",
    "granularitySpec.rollup",
    "inputFormat.featureSpec.ALLOW_COMMENTS",
    "inputFormat.flattenSpec.fields[0].expr",
    "metricsSpec",
    "transformSpec.filter.valeu",
  ]);
  expect(await checkConfig(JSON.parse(JSON.stringify(config)))).toEqual([]);
});

function problemsOf(spec) {
  try {
    fromDruid(spec);
  } catch (error) {
    if (error instanceof ConfigError)
      return error.diagnostics.map(({ path }) => path.join(".").replace(/^spec\.\w+\./, "")).sort();
    throw error;
  }
}

test("every problem is listed, with its path", () => {
  const schema = {
    timestampSpec: { format: "yyyy-MM-ddTHH", missingValue: "soon" },
    dimensionsSpec: { dimensions: ["a", "a", { name: "b", type: "ipAddress" }] },
    transformSpec: { transforms: [...transformsOf({ c: "1 +" }), { name: "d" }], filter: { type: "bloom" } },
  };
  expect(problemsOf(specOf(schema, { type: "avro_ocf" }))).toEqual([
    "dimensionsSpec.dimensions.1",
    "dimensionsSpec.dimensions.2.type",
    "inputFormat.type",
    "timestampSpec.format",
    "timestampSpec.missingValue",
    "transformSpec.filter.type",
    "transformSpec.transforms.0.expression",
    "transformSpec.transforms.1.expression",
  ]);
});

test.each([
  ["{", [""]],
  [{}, ["dataSchema"]],
  [{ spec: [] }, ["spec"]],
  [{ query: "INSERT INTO t SELECT 1" }, ["query"]],
  [specOf({}, { type: "csv" }), ["inputFormat"]],
  [specOf({ timestampSpec: null }), ["timestampSpec"]],
])("%j cannot be converted", (spec, paths) => {
  expect(problemsOf(spec)).toEqual(paths);
});

test("converting runs none of a spec's JavaScript", () => {
  const filter = { type: "javascript", dimension: "x", function: "(function () { throw new Error('ran') })()" };
  expect(problemsOf(specOf({ transformSpec: { filter } }))).toBeUndefined();
});

test("a local source's wildcard becomes the file pattern", () => {
  const spec = specOf({});
  spec.spec.ioConfig.inputSource = { type: "local", baseDir: "/data", filter: "day-?.json*" };
  const { filePattern } = fromDruid(spec);
  const names = ["in/day-1.json", "day-2.json.gz", "today-1.json", "day-1xjson"];
  expect(names.filter((name) => filePattern.test(name))).toEqual(names.slice(0, 2));
});
