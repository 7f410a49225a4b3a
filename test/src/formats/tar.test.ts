import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { decompressPart } from "../../../src/formats/compression/detect.ts";
import { inChunks, outcome } from "../../support/run.ts";
import { cut, drain, fixture, lines, partOf, readingOf, tarEntry, tarOf } from "./bytes.ts";

async function read(bytes, size = 65_536) {
  const reading = readingOf();
  const part = partOf(cut(bytes, [size]));
  const result = await drain(decompressPart(part, reading));
  expect(part.closed).toBe(true);
  return { ...result, code: result.error?.code, warnings: reading.warnings };
}

const GNU = gunzipSync(fixture("gnu.tar.gz"));
const NAMES = ["a.json", `${"long".repeat(20)}/${"día".repeat(20)}.json`, "m.json.gz", "n.json"];
const WHOLE = { names: NAMES.map((name) => `in/day/${name}`), text: lines(0, 60), error: undefined };
const END = Buffer.alloc(1024);

describe("tar", () => {
  test.each(["ustar", "pax", "gnu"])("each file that GNU tar wrote as %s is a part", async (format) => {
    const packed = fixture(`${format}.tar.gz`);
    for (const size of [1, 700])
      for (const bytes of [packed, gunzipSync(packed)])
        expect(await read(bytes, size)).toMatchObject({ ...WHOLE, warnings: ["link_skipped"] });
  });

  test("a cut anywhere before the end mark is an error, after what came before it", async () => {
    const endMark = Math.ceil(GNU.findLastIndex((byte) => byte !== 0) / 512) * 512;
    for (let length = 512; length <= endMark; length += 64) {
      const { text, code } = await read(GNU.subarray(0, length));
      expect([code, WHOLE.text.startsWith(text)], `${length}`).toEqual(["source_truncated", true]);
    }
    expect((await read(GNU.subarray(0, endMark))).text).toBe(WHOLE.text);
    expect(await read(GNU.subarray(0, endMark + 512))).toMatchObject(WHOLE);
  });

  test("an entry that lacks only its last byte does not give its cut line", async () => {
    const { items, error } = await outcome([["decompress"]], tarOf({ a: "1\n23" }).subarray(0, 512 + 3));
    expect([items, error.code]).toEqual([["1"], "source_truncated"]);
  });

  test.each([
    ["changed", (bytes) => bytes.fill("c", 1024, 1025)],
    ["wiped out", (bytes) => bytes.fill(0, 1024, 1536)],
  ])("a header that is %s is an error, after the entries before it", async (_, damage) => {
    expect(await read(damage(tarOf({ a: "1\n", b: "2\n" })))).toMatchObject({ text: "1\n", code: "source_corrupt" });
  });

  test("joined archives are all read, and other trailing bytes give a warning", async () => {
    const bytes = Buffer.concat([tarOf({ a: "1\n" }), tarOf({ b: "2\n" }), Buffer.from("more")]);
    expect(await read(bytes)).toMatchObject({ text: "1\n2\n", error: undefined, warnings: ["trailing_bytes"] });
  });

  test("the checksum of the compression around it is verified", async () => {
    const bytes = gzipSync(GNU);
    bytes[bytes.length - 6] ^= 1;
    expect(await read(bytes)).toMatchObject({ text: WHOLE.text, code: "source_corrupt" });
  });

  test("a size may be in a pax header or in binary, as from 8 GiB on", async () => {
    const entries = [
      tarEntry("pax_global_header", "13 comment=x\n", { type: "g" }),
      tarEntry("PaxHeader", "10 size=2\n", { type: "x" }),
      tarEntry("a", "1\n", { size: "0" }),
      tarEntry("b", "2\n", { size: `\x80${"\0".repeat(10)}\x02` }),
    ];
    expect(await read(Buffer.concat([...entries, END]))).toMatchObject({ names: ["in/a", "in/b"], text: "1\n2\n" });
  });

  test.each([
    ["source_unsupported", tarEntry("long", "", { type: "L", size: "77777777777" })],
    ["source_corrupt", tarEntry("pax", "0 path=a\n", { type: "x" })],
    ["source_corrupt", tarEntry("a", "", { size: "-1" })],
  ])("a header that cannot be right is %s", async (code, entry) => {
    expect((await read(Buffer.concat([entry, END]))).code).toBe(code);
  });

  test.each(["pax", "gnu"])("a sparse file in %s is named", async (format) => {
    const { text, error } = await read(fixture(`sparse-${format}.tar.gz`));
    expect([text, error.message]).toEqual([lines(0, 20), expect.stringMatching(/holes.log: .* is stored as a sparse/)]);
  });

  test("an entry that is read in part does not disturb the next, and each has its own header", async () => {
    const input = tarOf({ "a.csv": `x\n${"1\n".repeat(300_000)}`, "._b.csv": "y\n2\n" });
    const config = [["decompress"], ["decode"], ["head", { sample_size: 2 }], ["csv_load"]];
    expect((await outcome(config, inChunks(input, [5000]))).events).toEqual([{ x: "1" }, { y: "2" }]);
  });
});

describe("nested layers", () => {
  const nested = (depth, wrap) => (depth === 0 ? Buffer.from("a\n") : wrap(nested(depth - 1, wrap)));

  test.each([
    ["compression", (inner) => gzipSync(inner)],
    ["archives", (inner) => tarOf({ inner })],
    ["both", (inner) => gzipSync(tarOf({ inner }))],
  ])("of %s are undone four deep, and no deeper", async (_, wrap) => {
    expect(await read(nested(4, wrap))).toMatchObject({ text: "a\n", error: undefined });
    expect((await read(nested(5, wrap))).error.message).toMatch(/nested more than 4 deep/);
  });

  test("may be of different kinds", async () => {
    const bytes = gzipSync(tarOf({ a: gzipSync(fixture("short.lz4")), b: gzipSync(fixture("streamed.zip")) }));
    expect(await read(bytes)).toMatchObject({ text: lines(0, 20).repeat(2), error: undefined });
  });

  test.each([
    [["decompress", "gunzip"], gzipSync(gzipSync(lines(0, 20)))],
    [["decompress", "bunzip2"], gzipSync(fixture("short.bz2"))],
    [["decompress", "decompress"], gzipSync(fixture("short.zst"))],
    [["gunzip", "decompress"], fixture("day.tar.gz")],
  ])("can still be undone a step at a time, by %j", async (steps, bytes) => {
    const { events, error } = await outcome([...steps.map((step) => [step]), ["json_load"]], bytes);
    expect([events.length, error]).toEqual([20, undefined]);
  });
});
