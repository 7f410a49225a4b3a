import { randomBytes } from "node:crypto";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { constants, crc32, deflateRawSync, gzipSync } from "node:zlib";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { decompressAs, decompressPart } from "../../../src/formats/compression/detect.ts";
import { gzip } from "../../../src/formats/compression/gzip.ts";
import { Xxhash32 } from "../../../src/formats/compression/xxhash32.ts";
import { collect } from "../../support/run.ts";
import { cut, drain, fixture, fixturePath, lines, partOf, readingOf } from "./bytes.ts";

const folder = mkdtempSync(join(tmpdir(), "compression-"));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

async function read(bytes, size = 65_536, options = {}) {
  const reading = readingOf();
  const part = partOf(cut(bytes, [size]), options);
  const result = await drain(decompressPart(part, reading));
  expect(part.closed).toBe(true);
  return { ...result, code: result.error?.code, warnings: reading.warnings, counted: reading.counted };
}

const flipped = (bytes, at) => bytes.map((byte, index) => (index === at ? byte ^ 0x10 : byte));
const unfinished = (text) => gzipSync(text, { finishFlush: constants.Z_SYNC_FLUSH });
const SHORT = lines(0, 20);
const LONG = lines(0, 10_000);

describe.each([
  ["gzip", gzipSync(SHORT), gzipSync(LONG), gzipSync(Buffer.alloc(20_000_000, 10))],
  ["bzip2", fixture("short.bz2"), fixture("blocks.bz2"), fixture("newlines.bz2")],
  ["zstd", fixture("short.zst"), fixture("blocks.zst"), fixture("newlines.zst")],
  ["LZ4", fixture("short.lz4"), fixture("blocks.lz4"), fixture("newlines.lz4")],
])("%s", (_, short, long, newlines) => {
  test.each([
    [1, short, SHORT],
    [97, long, LONG],
    [65_536, long, LONG],
  ])("reads every member, in chunks of %i", async (size, middle, text) => {
    const bytes = Buffer.concat([short, middle, Buffer.alloc(5), short]);
    expect(await read(bytes, size)).toMatchObject({ text: SHORT + text + SHORT, error: undefined, warnings: [] });
  });

  test.each(["\n--end--\n", "\0\0\0"])("warns of the trailing bytes %j", async (tail) => {
    const result = await read(Buffer.concat([short, Buffer.from(tail)]));
    expect(result).toMatchObject({ text: SHORT, error: undefined, warnings: ["trailing_bytes"] });
  });

  test("a cut anywhere is an error, after what came before it", async () => {
    for (let length = 1; length < short.length; length++) {
      const { text, code } = await read(Buffer.concat([short, short.subarray(0, length)]));
      expect([code, text.startsWith(SHORT), (SHORT + SHORT).startsWith(text)]).toEqual([
        "source_truncated",
        true,
        true,
      ]);
    }
    expect((await read(long.subarray(0, -5))).text.length).toBeGreaterThan(100_000);
  });

  test("a flipped bit never changes the text in silence", async () => {
    for (let at = 10; at < short.length; at++) {
      const { text, error } = await read(flipped(short, at));
      if (error) expect(error.name).toBe("SourceError");
      else expect(text).toBe(SHORT);
    }
  });

  test("a live stream flows, and stopping closes it", async () => {
    const source = partOf([short], { live: true });
    let text = "";
    reading: for await (const part of decompressPart(source, readingOf())) {
      for await (const chunk of part.chunks) {
        text += chunk;
        if (text.length >= SHORT.length) break reading;
      }
    }
    expect([text, source.closed]).toEqual([SHORT, true]);
  });

  test("a bomb comes out in small chunks, even to a slow consumer", async () => {
    const sizes = [];
    for await (const part of decompressPart(partOf([newlines]), readingOf())) {
      for await (const chunk of part.chunks) if (sizes.push(chunk.length) === 1) await setTimeout(100);
    }
    expect(Math.max(...sizes)).toBeLessThan(1 << 20);
    expect(sizes.reduce((sum, size) => sum + size)).toBe(20_000_000);
  });
});

describe("gzip", () => {
  test.each([20, 50_000])("yields all %i lines before a corrupt block", async (count) => {
    const bytes = Buffer.concat([unfinished(lines(0, count)), Buffer.alloc(50, 0xff)]);
    expect(await read(bytes)).toMatchObject({ text: lines(0, count), code: "source_corrupt" });
  });

  test("does so however large a local file is", async () => {
    const content = randomBytes(17 << 20);
    const bytes = Buffer.concat([
      gzipSync(content, { level: 0, finishFlush: constants.Z_SYNC_FLUSH }),
      Buffer.of(0xff),
    ]);
    const path = join(folder, "large.gz");
    writeFileSync(path, bytes);
    const result = await read(bytes, 1 << 18, { path });
    expect([result.bytes.equals(content), result.code]).toEqual([true, "source_corrupt"]);
  });

  test("yields everything before a wrong checksum", async () => {
    const bytes = gzipSync(LONG);
    expect(await read(flipped(bytes, bytes.length - 6))).toMatchObject({ text: LONG, code: "source_corrupt" });
  });

  test("a flushed line comes out before its member ends", async () => {
    const { value: part } = await decompressPart(partOf([unfinished("a\n")], { live: true }), readingOf()).next();
    expect(`${(await part.chunks.next()).value}`).toBe("a\n");
    await part.chunks.return();
  });

  test("skips the optional header fields", async () => {
    const header = Buffer.from("\x1f\x8b\x08\x1e\0\0\0\0\0\x03\x02\0abname\0note\0cc", "latin1");
    expect(await read(Buffer.concat([header, gzipSync("a").subarray(10)]), 1)).toMatchObject({
      text: "a",
      error: undefined,
    });
  });

  test.each([
    [Buffer.from("{}\n"), /Remove the step \["gunzip"\]/],
    [fixture("short.bz2"), /bunzip2.*in place of \["gunzip"\]/],
  ])("gunzip names the fix for other data", async (bytes, message) => {
    expect((await drain(decompressAs(gzip, "gunzip", partOf([bytes]), readingOf()))).error.message).toMatch(message);
  });
});

test("zstd skips skippable frames, and takes a large window that goes unused", async () => {
  const skippable = Buffer.from("502a4d18020000000102", "hex");
  const bytes = Buffer.concat([skippable, fixture("long-window.zst"), skippable]);
  expect(await read(bytes, 3)).toMatchObject({ text: SHORT, error: undefined, warnings: [] });
});

describe("LZ4", () => {
  test("reads skippable, legacy and stored frames", async () => {
    const skippable = Buffer.from("502a4d18020000000102", "hex");
    const frames = ["legacy", "legacy", "stored"].map((name) => fixture(`${name}.lz4`));
    const result = await read(Buffer.concat([skippable, skippable, ...frames, skippable]), 3);
    expect(result).toMatchObject({ text: `${SHORT}${SHORT}0123456789abcdefghij`, error: undefined, warnings: [] });
  });

  test.each([
    [2, undefined],
    [1, "source_corrupt"],
    [3, "source_corrupt"],
  ])("a frame with no checksum that declares the size of two blocks, and has %i", async (count, code) => {
    const descriptor = Buffer.from("68400400000000000000", "hex");
    const check = Buffer.of(new Xxhash32().update(descriptor).digest() >> 8);
    const blocks = Array(count).fill(Buffer.from("02000080310a", "hex"));
    const frame = Buffer.concat([Buffer.from("04224d18", "hex"), descriptor, check, ...blocks, Buffer.alloc(4)]);
    expect(await read(frame)).toMatchObject({ text: "1\n".repeat(count), code });
  });

  test("keeps the part of a block before a cut, and none of one that fails its checksum", async () => {
    const blocks = fixture("blocks.lz4");
    const { text, code } = await read(blocks.subarray(0, 3000));
    expect([code, text.length > 5000, LONG.startsWith(text)]).toEqual(["source_truncated", true, true]);
    const damaged = await read(flipped(blocks, blocks.length - 100));
    expect(damaged).toMatchObject({ code: "source_corrupt", text: LONG.slice(0, 3 << 16) });
  });
});

test("plain data passes through", async () => {
  expect(await read(Buffer.from("PK,BZh\n"), 1)).toMatchObject({ text: "PK,BZh\n", names: ["in"] });
});

/** An archive whose entries are deflated, with their sizes in their headers. */
function zipOf(contents) {
  const entries = [];
  const directory = [];
  for (const [index, content] of contents.entries()) {
    const data = deflateRawSync(content);
    const shared = Buffer.from([20, 0, 0, 0, 8, 0, 0, 0, 33, 0, ...Array(12).fill(0), 1, 0, 0, 0]);
    for (const [at, word] of [crc32(content), data.length, content.length].entries())
      shared.writeUInt32LE(word, 10 + 4 * at);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(Buffer.concat(entries).length, 10);
    entries.push(Buffer.from("PK\x03\x04"), shared, Buffer.from(`${index}`), data);
    directory.push(Buffer.from("PK\x01\x02\x14\0"), shared, place, Buffer.from(`${index}`));
  }
  const end = Buffer.concat([Buffer.from("PK\x05\x06"), Buffer.alloc(18)]);
  end.writeUInt32LE(contents.length * 0x10001, 8);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(Buffer.concat(entries).length, 16);
  return Buffer.concat([...entries, ...directory, end]);
}

describe("zip", () => {
  test("deflated entries that are too large to inflate at once are read whole", async () => {
    const contents = [600_000, 1 << 18, 1 << 19].map((size) => Buffer.alloc(size, "a line\n"));
    const sizes = [];
    for await (const part of decompressPart(partOf([zipOf(contents)]), readingOf()))
      sizes.push(Buffer.concat(await collect(part.chunks)).length);
    expect(sizes).toEqual(contents.map(({ length }) => length));
  });

  const archive = fixture("mixed.zip");
  const entries = ["day/stored.json", "día.json", "../bzip2.json", "hour.json.gz", "inner.zip/deep.json", "empty.json"];
  const whole = { names: entries.map((entry) => `in/${entry}`), text: lines(0, 100), error: undefined };

  test("each entry is a part, and no temporary file stays", async () => {
    const spool = mkdtempSync(join(folder, "spool"));
    vi.stubEnv("TMPDIR", spool);
    expect(await read(archive, 1)).toMatchObject({ ...whole, counted: 0 });
    expect(readdirSync(spool)).toEqual([]);
  });

  test("a stream needs a temporary folder, and a local file does not", async () => {
    vi.stubEnv("TMPDIR", join(folder, "missing"));
    expect((await read(archive)).code).toBe("spool_failed");
    const bytes = fixture("streamed.zip");
    const local = await read(bytes, 100, { path: fixturePath("streamed.zip") });
    expect(local).toMatchObject({ text: SHORT, error: undefined, counted: bytes.length - 100 });
  });

  test("an archive that is cut short yields the entries before the cut", async () => {
    for (let length = 4; length < archive.length; length += 41) {
      const { text, code } = await read(archive.subarray(0, length));
      expect([code, whole.text.startsWith(text)], `${length}`).toEqual(["source_truncated", true]);
    }
    expect(await read(archive.subarray(0, -30))).toMatchObject({ text: whole.text, code: "source_truncated" });
    expect(await read(fixture("streamed.zip").subarray(0, -30))).toMatchObject({
      text: SHORT,
      code: "source_truncated",
    });
  });

  test("checksums are verified, and encryption is named", async () => {
    expect((await read(flipped(archive, 200))).error.message).toMatch(/^in\/day\/stored.json: .*checksum/);
    expect((await read(fixture("encrypted.zip"))).error.message).toMatch(/encrypted/);
    expect(await read(fixture("streamed.zip"))).toMatchObject({ text: SHORT, error: undefined });
  });
});
