// A snapshot is all that a job had stored at one moment, as a kill would have left it. The fixtures in
// fixtures/snapshots hold those of released builds, and fixtures/make-snapshots.mjs takes them.
import { mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { brotliDecompressSync } from "node:zlib";

export const CONFIG = [["json_load"]];
export const LAYOUTS = { 1: {}, 2: { format: "csv", partitionBy: "half" } };
export const FLEET = { input: "s3://bucket/in/", output: "s3://bucket/out" };

export const numbered = (from, to) =>
  Array.from({ length: to - from }, (_, at) => `{"n":${from + at},"half":${at + from < 25 ? 1 : 2}}\n`).join("");

/** The job runs twice, and a.json grows in between. Together they hold the events 0 to 49, and two bad lines. */
export const ROUNDS = [
  { "a.json": numbered(0, 10) },
  { "a.json": numbered(0, 20), "b.json": `${numbered(15, 40)}bad\n`, "c.json": `worse\n${numbered(35, 50)}` },
];

/** A file's time is part of its version, so all have the same. */
export function writeFiles(root, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
    utimesSync(join(root, name), 1e9, 1e9);
  }
}

/** Each has `moment`, and `files` by their paths. A fleet's has `redis` too: the commands that make its keys. */
export function readSnapshots(name) {
  const packed = readFileSync(new URL(`fixtures/snapshots/${name}.json.br`, import.meta.url));
  const revive = (_, value) => (value?.type === "Buffer" ? Buffer.from(value.data) : value);
  return JSON.parse(`${brotliDecompressSync(packed)}`, revive);
}
