import { PassThrough } from "node:stream";
import { constants, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { compile, files, runPipeline } from "../../api/index.ts";
import { fixture, fixturePath } from "../src/formats/bytes.ts";

async function run(config, input, options = {}) {
  const rejects = [];
  const running = runPipeline(config, input, { onReject: (reject) => void rejects.push(reject), ...options });
  return { events: await running.toArray(), rejects, stats: running.stats };
}

test.each([
  [["decode", { encoding: "cp1522" }], /unknown or unsupported encoding "cp1522"/],
  [["unpack_json_array", { path: "a", startdepth: 1 }], /give only one/],
])("%j is refused at once", (step, message) => {
  expect(() => compile([step])).toThrow(message);
});

test("an undecodable record is rejected alone, with the source's bytes", async () => {
  const input = Buffer.from('[{"a":"\xe9"},\n{"a":"\xe9\x81"},{"a":"\x80"}]', "latin1");
  const { events, rejects } = await run(
    [["unpack_json_array"], ["decode", { encoding: "cp1252" }], ["json_load"]],
    input,
  );
  expect(events).toMatchObject([{ a: "é" }, { a: "€" }]);
  expect(rejects).toMatchObject([{ line: 2, raw: Buffer.from('{"a":"\xe9\x81"}', "latin1") }]);
});

test("each zip entry is a source of its own, even when head stops early", async () => {
  const config = [["decompress"], ["head", { sample_size: 1 }], ["json_load"], ["add_filename", { column: "file" }]];
  const path = fixturePath("mixed.zip");
  const { events, stats } = await run(config, files(path));
  expect(events.map(({ n, file }) => `${n} ${file.slice(path.length)}`)).toEqual([
    "0 /day/stored.json",
    "20 /día.json",
    "40 /../bzip2.json",
    "60 /hour.json.gz",
    "80 /inner.zip/deep.json",
  ]);
  expect(stats.bytesRead).toBe(fixture("mixed.zip").length);
});

test("Parquet may be compressed as a whole, and a bad row keeps its content", async () => {
  const { events, rejects } = await run([["decompress"], ["parquet_load"]], gzipSync(fixture("bad-text.parquet")));
  expect(events).toMatchObject([{ s: "a" }, { s: "c" }]);
  expect(rejects).toMatchObject([{ line: 2, code: "invalid_encoding", raw: '{"s":"/w=="}' }]);
});

test.each([
  [[["gunzip"], ["json_load"]], gzipSync("{", { finishFlush: constants.Z_SYNC_FLUSH })],
  [[["decompress"], ["json_load"]], fixture("mixed.zip").subarray(0, 100)],
  [[["parquet_load"]], fixture("types.parquet").subarray(0, 100)],
])("aborting %j closes a stream that has gone silent", async (config, bytes) => {
  const stream = new PassThrough();
  stream.write(bytes);
  await expect(run(config, stream, { signal: AbortSignal.timeout(300) })).rejects.toThrow(/abort/i);
  expect(stream.destroyed).toBe(true);
});

test("a variant nested past the limit rejects its row alone", async () => {
  const { events, rejects } = await run([["parquet_load"]], fixture("variant.parquet"), { limits: { depth: 1 } });
  expect([events, rejects]).toMatchObject([[{ v: 0 }], [{ code: "too_deep", raw: '{"v":{"a":1,"b":["x"]}}' }]]);
});
