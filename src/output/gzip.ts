import type { ByteSink, OnFailure } from "./byte-sink.ts";

export const GZIP = { extension: ".gz", mediaType: "application/gzip" };

const OPTIONS = { chunkSize: 256 * 1024 };

/** Loaded on first use, since most runs write no gzip. */
const zlib = () => process.getBuiltinModule("node:zlib");

/** Compresses into `sink`. It keeps each chunk, and compresses it on the thread pool while the caller makes the next. */
export function gzipped(sink: ByteSink, onFailure: OnFailure): ByteSink {
  const gzip = zlib().createGzip(OPTIONS);
  const draining = (async () => {
    for await (const chunk of gzip) await sink.write(chunk);
  })();
  const drained = draining.catch(onFailure);
  let compressing: Promise<unknown> | undefined;
  return {
    async write(chunk) {
      await compressing;
      compressing = new Promise((resolve) => gzip.write(chunk, resolve));
    },
    async end() {
      await compressing;
      gzip.end();
      await draining;
      await sink.end();
    },
    async abort() {
      gzip.destroy();
      await drained;
      await sink.abort?.();
    },
  };
}

/** Reads back what `gzipped` wrote. */
export function gunzipped(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  // An error reaches whoever reads the result.
  return process.getBuiltinModule("node:stream").pipeline(chunks, zlib().createGunzip(OPTIONS), () => {});
}
