import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { fromDruid } from "../../../dialects/index.ts";
import { run, specOf } from "./support.ts";

async function read(spec, input) {
  const { events, ...rest } = await run(fromDruid(spec).config, input);
  return { rows: events.map(({ __time, ...row }) => row), ...rest };
}

const withIo = (spec, io) => ({ spec: { ...spec.spec, ioConfig: { ...spec.spec.ioConfig, ...io } } });
const withParser = (parseSpec) => ({
  dataSchema: { parser: { parseSpec: { timestampSpec: { missingValue: "2024" }, ...parseSpec } } },
});
const place = { dimName: "place", dims: ["x", "y"] };

test.each([
  [{ spatialDimensions: [place] }, { place: "1,2" }],
  [{ dimensions: [{ type: "spatial", name: "place", dims: place.dims }] }, { place: "1,2" }],
  [{ dimensions: [{ type: "long", name: "__time" }] }, {}],
  [
    { spatialDimensions: [place], includeAllDimensions: true },
    { place: "1,2", other: "o" },
  ],
])("what %j discovers", async (dimensionsSpec, row) => {
  expect((await read(specOf({ dimensionsSpec }), '{"x": 1, "y": 2, "other": "o"}')).rows).toEqual([row]);
});

const json = (more, schema = {}) => specOf(schema, { type: "json", ...more });
const discovering = { dimensionsSpec: { useSchemaDiscovery: true } };

test.each([
  ["no flattenSpec", json({}), false],
  ["an empty flattenSpec", json({ flattenSpec: {} }), true],
  ["a flattenSpec with discovery", json({ flattenSpec: { useFieldDiscovery: true, fields: [] } }), true],
  ["keepNullColumns off", json({ flattenSpec: {}, keepNullColumns: false }), false],
  ["schema discovery, whatever keepNullColumns says", json({ keepNullColumns: false }, discovering), true],
  ["a parser's flattenSpec", withParser({ format: "json", flattenSpec: { fields: ["n"] } }), false],
])("a null field, with %s", async (_, spec, isKept) => {
  expect((await read(spec, '{"n": "1", "none": null}')).rows).toEqual([{ n: "1", ...(isKept && { none: null }) }]);
});

test("a null field of Parquet is discovered", async () => {
  const file = parquetWriteBuffer({ columnData: [{ name: "s", data: ["a", null], type: "STRING" }] });
  expect((await read(specOf({}, { type: "parquet" }), new Uint8Array(file))).rows).toEqual([{ s: "a" }, { s: null }]);
});

test.each(["csv", "tsv"])("hasHeaderRow beside the columns of a %s input format has no effect", async (type) => {
  const spec = specOf({}, { type, columns: ["n"], hasHeaderRow: true });
  expect((await read(spec, "1\n2\n")).rows).toEqual([{ n: "1" }, { n: "2" }]);
  expect(fromDruid(spec).warnings).toEqual([expect.stringContaining("hasHeaderRow: this has no effect")]);
  const old = withParser({ format: type, columns: ["n"], hasHeaderRow: true });
  expect((await read(old, "1\n2\n")).rows).toEqual([{ n: "2" }]);
});

test("useJsonNodeReader counts only for a stream", async () => {
  const batch = json({ useJsonNodeReader: true });
  const input = '{\n"n": "1"\n}\n{"n": "2"}\n';
  expect(await read(batch, input)).toMatchObject({ rows: [{ n: "2" }], rejects: { length: 3 } });
  expect(fromDruid(batch).warnings).toEqual([expect.stringContaining("useJsonNodeReader: this has no effect")]);
  for (const stream of [{ ...batch, type: "kafka" }, withIo(batch, { type: "kinesis" }), withIo(batch, { topic: "t" })])
    expect((await read(stream, input)).rows).toEqual([{ n: "1" }, { n: "2" }]);
});

test.each([
  ["a batch task", json({})],
  ["a parser", withParser({ format: "json" })],
  ["a stream of lines", withIo(json({ assumeNewlineDelimited: true }), { topic: "t" })],
])("%s reads lines that end in a comma", async (_, spec) => {
  expect(await read(spec, '{"n": "},"},\r\n  {"n": "é\\""} , \n{"n": "3"}')).toMatchObject({
    rows: [{ n: "}," }, { n: 'é"' }, { n: "3" }],
    rejects: [],
    warnings: [],
  });
});

test("a stream's message may not end in a comma", async () => {
  expect((await read(withIo(json({}), { topic: "t" }), '{"n": 1},')).rejects).toMatchObject([{ code: "invalid_json" }]);
});

test("other text after the object gives a warning, and a reject holds its whole line", async () => {
  const lines = ['{"n": "1"}{"n": "2"}', '{"n": 3,},', '{"ts": "never"},', '{"n": "5", "x": NaN}', '{"n": ['];
  const { rows, rejects, warnings } = await read(json({}), lines.join("\n"));
  expect(rows).toEqual([{ n: "1" }, { n: "5" }]);
  expect(rejects).toMatchObject([
    { line: 2, code: "invalid_json", raw: lines[1] },
    { line: 3, code: "bad_timestamp", raw: lines[2] },
    { line: 5, code: "invalid_json", raw: lines[4] },
  ]);
  expect(warnings.map(({ code, line }) => `${line} ${code}`).sort()).toEqual([
    "1 trailing_text",
    "4 non_finite_number",
  ]);
});

test("commas are passed over across batches, beside a line that is not UTF-8", async () => {
  const lines = Array.from({ length: 30_000 }, (_, n) => `{"n": "${n}"}${n % 3 ? "," : ""}\n`);
  const { rows, rejects } = await read(json({}), Buffer.from(`${lines.join("")}{"n": "\xff"},\n`, "latin1"));
  expect(rows.map(({ n }) => n)).toEqual(lines.map((_, n) => `${n}`));
  expect(rejects).toMatchObject([{ line: 30_001 }]);
});

test.each(["inputSource", "firehose"])("an inline %s comes back as the input", async (key) => {
  const spec = withIo(json({}), { [key]: { type: "inline", data: '{"n": "1"},\n{"n": "2"}' } });
  const { input, warnings } = fromDruid(spec);
  expect((await read(spec, input)).rows).toEqual([{ n: "1" }, { n: "2" }]);
  expect(warnings).toEqual([]);
  expect(fromDruid(json({}))).not.toHaveProperty("input");
});

test.each([undefined, "", [{ n: 1 }]])("inline data of %j gives a warning", (data) => {
  const { input, warnings } = fromDruid(withIo(json({}), { inputSource: { type: "inline", data } }));
  expect(input).toBeUndefined();
  expect(warnings).toEqual([expect.stringContaining("inputSource.data: an inline source needs")]);
});
