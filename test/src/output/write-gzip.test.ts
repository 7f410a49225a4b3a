import { PassThrough, Writable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { memoryStore, runPipeline } from "../../../api/index.ts";

const run = (options = {}) => runPipeline([["json_load"]], '{"a":1}\n{"a":2}\n', options);

async function written(options) {
  const stream = new PassThrough();
  const [bytes] = await Promise.all([buffer(stream), run().writeTo(stream, options)]);
  return bytes;
}

test.each(["ndjson", "csv"])("writeTo compresses %s for a stream", async (format) => {
  const plain = await written({ format });
  expect(gunzipSync(await written({ format, gzip: true }))).toEqual(plain);
  expect(await written({ format, gzip: false })).toEqual(plain);
});

test.each([
  [{ format: "parquet", gzip: true }, /compressed already/],
  [{ gzip: "yes" }, /true or false/],
])("writeTo refuses %j", (options, message) =>
  expect(run().writeTo(new PassThrough(), options)).rejects.toThrow(message),
);

test("the events of a gzip stream that was never completed are not taken as delivered", async () => {
  const dedupe = memoryStore();
  const failing = new Writable({ write: (_, __, done) => done(), final: (done) => done(new Error("full")) });
  await expect(run({ dedupe }).writeTo(failing, { gzip: true })).rejects.toMatchObject({ code: "output_failed" });
  expect(await run({ dedupe }).toArray()).toHaveLength(2);
});
