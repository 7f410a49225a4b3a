import { deflateRawSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readAvro } from "../../../src/formats/avro/read.ts";
import { jsonText } from "../../../src/lib/values/json-text.ts";
import { avroOf, loadAvro, long, SYNC, sized } from "./avro-files.ts";
import { fixture, partOf, readingOf } from "./bytes.ts";

const ROWS = Array.from({ length: 600 }, (_, n) => ({ n, s: `v${n % 7}` }));

test("every type is exact", async () => {
  const { rows, warnings } = await loadAvro(fixture("types.avro"), { sizes: [1] });
  expect(Object.entries(rows[0]).map(([name, value]) => `${name} ${jsonText(value)}`)).toEqual([
    "most 9223372036854775807",
    "least -9223372036854775808",
    "odd 9007199254740993",
    "int -2147483648",
    "whole 5.0",
    "single 0.5",
    "nan null",
    "yes true",
    "nothing null",
    'words "é😀\ufffd"',
    'bytes "/wA="',
    'fixed "/wA="',
    'again "YWI="',
    'choice "b"',
    'list [1,null,"x"]',
    'map {"__proto__":1,"b":2}',
    'chain {"next":{"next":null}}',
    'link {"next":null}',
    "cents -0.05",
    'wide "-12345678901234567890.123456789"',
    'id "00112233-4455-6677-8899-aabbccddeeff"',
    'packed_id "00112233-4455-6677-8899-aabbccddeeff"',
    'day "0001-01-01"',
    'clock_ms "23:59:58.007000"',
    'clock_us "23:59:58.000007"',
    'ms "2024-02-29T01:02:03.004000Z"',
    'us "2024-02-29T01:02:03.004005Z"',
    'ns "1969-12-31T23:59:59.999999999Z"',
    'local "2024-02-29T01:02:03.004005"',
    'span {"months":1,"days":2,"milliseconds":3000}',
    "unknown 3",
    "__proto__ 1",
  ]);
  expect(warnings).toEqual(["non_finite_number"]);
});

describe.each(["null", "deflate", "snappy", "zstandard", "bzip2"])("%s", (codec) => {
  const bytes = fixture(`${codec}.avro`);

  test("reads every block, and files that were joined", async () => {
    const result = await loadAvro(Buffer.concat([bytes, fixture("rows.avro"), bytes]), { sizes: [7, 300] });
    expect(result).toMatchObject({ rows: [...ROWS, { n: 1 }, ...ROWS], error: undefined, closed: true });
  });

  test("a cut is an error, after the records before it", async () => {
    for (let length = 1; length < bytes.length; length += 37) {
      if (bytes.subarray(0, length).subarray(-16).equals(SYNC)) continue;
      const { rows, code } = await loadAvro(bytes.subarray(0, length));
      expect([code, rows], `${length}`).toEqual(["source_truncated", ROWS.slice(0, rows.length)]);
    }
    expect((await loadAvro(bytes.subarray(0, -1))).rows).toEqual(ROWS);
  });

  test("a block with a wrong sync marker gives no records", async () => {
    const { rows, code } = await loadAvro(Buffer.from(bytes).fill(0, bytes.length - 1));
    expect([code, rows]).toEqual(["source_corrupt", ROWS.slice(0, 413)]);
  });
});

const LIST = { type: "array", items: "null" };
const CHAIN = { type: "record", name: "link", fields: [{ name: "next", type: ["null", "link"] }] };
const chain = (length) => [Buffer.alloc(length, 2), long(0)];

test.each([
  ["blocks that state their size", { type: "array", items: "int" }, [[-1, 1, 5, 1, 6, 0].map(long)], ['{"v":[5,6]}']],
  [
    "big-decimal",
    { type: "bytes", logicalType: "big-decimal" },
    [2, 0, -2, 5000].map((scale) => sized(Buffer.concat([sized(Buffer.of(0x85)), long(scale)]))),
    ['{"v":"-1.23"}', '{"v":"-123"}', '{"v":"-12300"}', "bad_record"],
  ],
  [
    "an invalid logical type",
    { type: "bytes", logicalType: "decimal", precision: 1, scale: 2 },
    [sized("a")],
    ['{"v":"YQ=="}'],
  ],
  ["a time outside the day", { type: "int", logicalType: "time-millis" }, [long(-1)], ['{"v":-1}']],
  ["invalid text", "string", [sized(Buffer.of(0xff)), sized("a")], ["invalid_encoding", '{"v":"a"}']],
  ["a long record", "string", [sized("x".repeat(5000)), sized("a")], ["record_too_large", '{"v":"a"}']],
  ["a heavy record", LIST, [[long(13e6), long(0)], long(0)], ["record_too_large", '{"v":[]}']],
  ["a deep record", CHAIN, [chain(300), chain(0)], ["too_deep", '{"v":{"next":null}}']],
])("%s", async (_, type, records, texts) => {
  expect(await loadAvro(avroOf(type, records), { limits: { recordBytes: 4000 } })).toMatchObject({
    texts,
    error: undefined,
  });
});

test.each([
  ["not_avro", /does not start/, Buffer.from("{}\n")],
  ["not_avro", /does not start/, Buffer.alloc(0)],
  ["missing_step", /parquet_load/, fixture("types.parquet")],
  ["missing_step", /decompress/, fixture("short.zst")],
  ["source_unsupported", /with xz/, fixture("xz.avro")],
  ["source_unsupported", /too large/, avroOf(LIST, [[long(2 ** 50), long(0)]])],
  ["source_unsupported", /too deep/, avroOf(CHAIN, [chain(100_000)])],
  ["source_corrupt", /"nothing" is not defined/, avroOf("nothing", [])],
  ["source_corrupt", /a union/, avroOf(["null", "int"], [long(2)])],
  ["source_corrupt", /64 bits/, avroOf("long", [Buffer.alloc(11, 0xff)])],
  ["source_corrupt", /count is wrong/, avroOf("null", [], { count: 2 ** 50 })],
  ["source_corrupt", /ends within a record/, avroOf("int", [long(1)], { count: 2 })],
  ["source_corrupt", /more than its count/, avroOf("int", [long(1), long(2)], { count: 1 })],
  ["source_corrupt", /checksum/, avroOf("int", [Buffer.of(1, 0, 2, 0, 0, 0, 0)], { codec: "snappy" })],
])("fails with %s: %s", async (code, message, bytes) => {
  expect((await loadAvro(bytes)).error).toMatchObject({ code, message: expect.stringMatching(message) });
});

test("a block that is too large to check beforehand still fails on a wrong sync marker", async () => {
  const bytes = avroOf("string", Array(5000).fill(sized("x".repeat(1000))));
  const { code } = await loadAvro(bytes.fill(0, bytes.length - 1), { sizes: [65_536] });
  expect(code).toBe("source_corrupt");
});

test("a marker gives no rows", async () => {
  expect(await loadAvro(Buffer.alloc(0), { name: "day/_SUCCESS" })).toMatchObject({ rows: [], error: undefined });
});

test("a bomb comes out in small batches", async () => {
  const records = Array(40).fill(sized(Buffer.alloc(1 << 20, "x")));
  const sizes = [];
  const bytes = avroOf("string", records, { codec: "deflate", pack: deflateRawSync });
  for await (const batch of readAvro(partOf([bytes]), readingOf())) sizes.push(batch.length);
  expect([Math.max(...sizes) <= 4, sizes.reduce((sum, size) => sum + size)]).toEqual([true, 40]);
});

test("a live stream's block comes out at once, and stopping closes it", async () => {
  const part = partOf([fixture("rows.avro")], { live: true });
  const batches = readAvro(part, readingOf());
  expect((await batches.next()).value).toEqual([{ n: 1 }]);
  await batches.return();
  expect(part.closed).toBe(true);
});

test("a logical type that is not text is ignored", async () => {
  const { rows, error } = await loadAvro(avroOf({ type: "long", logicalType: { toString: 1 } }, [long(7)]));
  expect([rows, error]).toEqual([[{ v: 7 }], undefined]);
});

test.each([
  ["millis", -1, "1969-12-31T23:59:59.999000Z"],
  ["micros", -(2 ** 53 - 1), "1684-07-28T00:12:25.259009Z"],
  ["micros", 2 ** 53 - 1, "2255-06-05T23:47:34.740991Z"],
  ["micros", 2n ** 53n, "2255-06-05T23:47:34.740992Z"],
  ["nanos", -1, "1969-12-31T23:59:59.999999999Z"],
])("a timestamp in %s of %s", async (unit, count, v) => {
  const { rows } = await loadAvro(avroOf({ type: "long", logicalType: `timestamp-${unit}` }, [long(count)]));
  expect(rows).toEqual([{ v }]);
});
