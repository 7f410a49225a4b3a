import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { runPipeline, TOKEN } from "../../../api/index.ts";
import { fromAmplitude } from "../../../dialects/index.ts";
import { problemsOf } from "../problems.ts";

const BASIC = { event_type: "action", user_id: "user" };

function converter(func, settings = {}, rest = {}) {
  return { converterConfig: { fileType: "json", convertToAmplitudeFunc: func, ...settings }, ...rest };
}

async function eventsOf(spec, input) {
  const events = await runPipeline(fromAmplitude(spec).config, input, { onWarning() {} }).toArray();
  return events.map(({ [TOKEN]: _, ...event }) => event);
}

const parquetOf = (row) =>
  new Uint8Array(
    parquetWriteBuffer({ columnData: Object.entries(row).map(([name, value]) => ({ name, data: [value] })) }),
  );

test("a Parquet converter builds nested properties and copies values as they are", async () => {
  const func = { ...BASIC, event_properties: { shop: "shop_id" }, user_properties: { utm: "utm_c" }, time: "epoch" };
  const spec = JSON.stringify(converter(func, { fileType: "parquet" }, { config_name: ["Sample"] }));
  const row = { action: "play", user: "ana", shop_id: "123", utm_c: "mail", epoch: "1645066434189", other: "x" };
  expect(fromAmplitude(spec).warnings).toEqual([]);
  expect(await eventsOf(spec, parquetOf(row))).toEqual([
    {
      event_type: "play",
      user_id: "ana",
      event_properties: { shop: "123" },
      user_properties: { utm: "mail" },
      time: "1645066434189",
    },
  ]);
});

test.each([
  ["json", "gzip", gzipSync('{"action": "play", "user": "ana"}\n')],
  ["CSV", "NONE", "action,user\nplay,ana\n"],
  ["csv", "gzip", gzipSync("action,user\nplay,ana\n")],
  ["parquet", "snappy", parquetOf({ action: "play", user: "ana" })],
  ["parquet", "gzip", gzipSync(parquetOf({ action: "play", user: "ana" }))],
])("reads %s with the compression %s", async (fileType, compressionType, input) => {
  const events = await eventsOf(converter(BASIC, { fileType, compressionType }), input);
  expect(events).toEqual([{ event_type: "play", user_id: "ana" }]);
});

const KEYED = { n: "n", insert_id: "i", device_id: "d" };

test.each([
  [
    "one id on one device",
    KEYED,
    [
      { i: "a", d: "x" },
      { i: "a", d: "x" },
    ],
    1,
  ],
  [
    "a numeric id",
    KEYED,
    [
      { i: 0, d: "x" },
      { i: 0, d: "x" },
    ],
    1,
  ],
  ["one id and no device", KEYED, [{ i: "a" }, { i: "a" }], 1],
  [
    "one id on two devices",
    KEYED,
    [
      { i: "a", d: "x" },
      { i: "a", d: "y" },
    ],
    2,
  ],
  [
    "ids that join to one text",
    KEYED,
    [
      { i: "a", d: "bc" },
      { i: "ab", d: "c" },
    ],
    2,
  ],
  ["missing ids", KEYED, [{ d: "x" }, { d: "x" }], 2],
  [
    "null ids",
    KEYED,
    [
      { i: null, d: "x" },
      { i: null, d: "x" },
    ],
    2,
  ],
  [
    "empty ids",
    KEYED,
    [
      { i: "", d: "x" },
      { i: "", d: "x" },
    ],
    2,
  ],
  ["an id from a computed converter", ["merge_dicts", KEYED], [{ i: "a" }, { i: "a" }], 1],
])("dedupe with %s", async (_, func, records, kept) => {
  const input = records.map((record, n) => JSON.stringify({ ...record, n }));
  expect(await eventsOf(converter(func), input)).toHaveLength(kept);
});

test("repeated lines are kept when no insert_id is mapped", async () => {
  expect(await eventsOf(converter(BASIC), Array(2).fill('{"action": "play", "user": "ana"}'))).toHaveLength(2);
});

test.each([
  [converter({ $skip_user_properties_sync: false })],
  [converter({ $skip_user_properties_sync: ["bool", false] }, { $skip_user_properties_sync: true })],
  [converter({}, { $skip_user_properties_sync: false })],
  [converter(["dict"], {}, { $skip_user_properties_sync: false })],
])("%j turns the sync on", async (spec) => {
  expect(await eventsOf(spec, "{}")).toEqual([{ $skip_user_properties_sync: false }]);
});

test.each([
  ["logs/ds=202011[1-2][0-9]/.*\\.parquet", "logs/ds=20201115/a.parquet", true],
  ["logs/ds=202011[1-2][0-9]/.*\\.parquet", "/home/me/copy/logs/ds=20201115/a.parquet", true],
  ["logs/ds=202011[1-2][0-9]/.*\\.parquet", "blogs/ds=20201115/a.parquet", false],
  ["logs/ds=202011[1-2][0-9]/.*\\.parquet", "logs/ds=20201130/a.parquet", false],
  [".*.log.gz", "a.log.gz.tmp", false],
  ["^a|b$", "copy/a", true],
  ["a|b", "ab", false],
  ["(?i)\\p{Alpha}++\\Q.json\\E", "é/A.JSON", true],
])("the filterPattern %s on %s is %s", (filterPattern, name, selected) => {
  const { filePattern } = fromAmplitude(converter(BASIC, {}, { keyValidatorConfig: { filterPattern } }));
  expect([filePattern.test(name), filePattern.test(name)]).toEqual([selected, selected]);
});

test.each([
  [converter(BASIC, { filetype: "csv" }), "converterConfig.filetype: this key is unknown"],
  [converter(BASIC, { fileType: undefined }), 'no "fileType"'],
  [converter(BASIC, {}, { keyValidatorConfig: { maxAge: 1 } }), "keyValidatorConfig.maxAge"],
  [converter({ user_id: "user" }), 'requires an "event_type"'],
  [converter({ event_type: "action" }), 'requires a "user_id" or a "device_id"'],
  [converter({ ...BASIC, city: "geo.city" }), '["path","geo","city"]'],
  [converter({ ...BASIC, n: ["add", "n", 1] }), "convertToAmplitudeFunc.n[2]: read as a constant"],
  [converter({ ...BASIC, in: ["sample_md5", ["int", 5], "user"] }), "the keys may differ"],
  [converter({ ...BASIC, user_properties: { $setonce: {} } }), 'Did you mean "$setOnce"?'],
])("%j warns", (spec, text) => {
  expect(fromAmplitude(spec).warnings).toEqual([expect.stringContaining(text)]);
});

test("one error lists every problem with its path", () => {
  const func = { a: ["nope"], b: ["replace_with", "[", "", "b"], user_properties: { $set: {}, plan: "plan" } };
  const settings = { fileType: "avro", compressionType: "lzo", $skip_user_properties_sync: "no" };
  const spec = converter(func, settings, { keyValidatorConfig: { filterPattern: "a)(b" } });
  expect(Object.keys(problemsOf(() => fromAmplitude(spec)))).toEqual([
    "keyValidatorConfig.filterPattern",
    "converterConfig.fileType",
    "converterConfig.compressionType",
    "converterConfig.convertToAmplitudeFunc.a.0",
    "converterConfig.convertToAmplitudeFunc.user_properties",
    "converterConfig.convertToAmplitudeFunc.b.1",
    "converterConfig.$skip_user_properties_sync",
  ]);
});

test.each([
  ["{", ""],
  [[], ""],
  [BASIC, "converterConfig"],
  [converter({ a: ["value", Number.NaN] }), "converterConfig.convertToAmplitudeFunc"],
  [converter("event"), "converterConfig.convertToAmplitudeFunc"],
  [converter(BASIC, {}, { keyValidatorConfig: ".*" }), "keyValidatorConfig.filterPattern"],
])("%j is not a converter", (spec, path) => {
  expect(Object.keys(problemsOf(() => fromAmplitude(spec)))).toEqual([path]);
});
