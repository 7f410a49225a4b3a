import { rmSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { files } from "../../api/index.ts";
import { ingest, s3 } from "../../jobs/index.ts";
import { fixture } from "../src/formats/bytes.ts";
import { has } from "../support/needs.ts";
import { outcome } from "../support/run.ts";
import { newBucket, s3Options } from "./servers.ts";
import { events, workspace } from "./support.ts";

const PARQUET = [["parquet_load"]];
const SIDE_FILES = {
  _SUCCESS: "",
  _started_123: "",
  _committed_123: '{"added":["part.parquet"]}',
  _metadata: fixture("summary.parquet"),
  ".part.parquet.crc": "crc\0",
};
const namesIn = (pattern) => files(pattern).map(({ name }) => basename(name));

function sparkFolder() {
  const w = workspace();
  for (const [name, content] of Object.entries(SIDE_FILES)) w.write(`in/${name}`, content);
  w.write("in/_temporary/0/part.parquet", "PAR1");
  w.write("in/day=1/part.parquet", fixture("part.parquet"));
  return w;
}

test("a Parquet folder is read without the writer's own files", async () => {
  const w = sparkFolder();
  for (const pattern of ["in", "in/*", "in/**/*"]) expect(namesIn(w.path(pattern))).toEqual(["part.parquet"]);
  await ingest({ ...w.job, config: PARQUET });
  expect([w.numbers(), w.outputs().length]).toEqual([[1, 2], 1]);
});

test("those files give no rows when a shell names each of them", async () => {
  const w = sparkFolder();
  const paths = [...Object.keys(SIDE_FILES), "day=1/part.parquet"].map((name) => w.path(`in/${name}`));
  expect(files(paths)).toHaveLength(paths.length);
  expect(await outcome(PARQUET, files(paths))).toMatchObject({ events: [{ n: 1 }, { n: 2 }], error: undefined });
});

test("any other empty file is still no Parquet", async () => {
  const w = workspace();
  w.write("in/_part.parquet", "");
  expect((await outcome(PARQUET, files(w.path("in")))).error.code).toBe("not_parquet");
});

test("among text files, only a job's markers are left out", () => {
  const w = workspace();
  for (const name of ["_SUCCESS", "_committed_1", "_metadata", "_a.json", "_temporary/b.json"])
    w.write(`in/${name}`, "");
  expect(namesIn(w.path("in"))).toEqual(["_a.json", "_metadata", "b.json"]);
  expect(namesIn(w.path("in/_S*"))).toEqual(["_SUCCESS"]);
});

test("a redo deletes the outputs of markers and of empty inputs that are no longer listed, but no rejects", async () => {
  const w = workspace();
  const content = { _SUCCESS: "", _committed_1: '{"added":[]}', empty: "", bad: "{", "part.json": events(0, 2) };
  for (const [name, text] of Object.entries(content)) w.write(`in/${name}`, text);
  // Named one by one they are all read, as the first release read them in a folder.
  await ingest({ ...w.job, input: Object.keys(content).map((name) => w.path(`in/${name}`)) });
  expect(w.outputs()).toHaveLength(5);
  for (const name of ["empty", "bad"]) rmSync(w.path(`in/${name}`));
  await expect(ingest({ ...w.job, redo: true })).rejects.toThrow(/made again: bad\.\w+\.ndjson\. Move/);
  w.write("in/bad", "{");
  await ingest({ ...w.job, redo: true });
  expect([w.outputs().length, w.numbers()]).toEqual([2, [0, 1]]);
});

test.runIf(has("s3"))("markers under an S3 prefix are left out, unless the URL is the marker's own", async () => {
  const [w, bucket] = [workspace(), await newBucket()];
  for (const name of ["_SUCCESS", "_started_1", "_committed_1", "day=1_$folder$", "day=1/_SUCCESS"])
    await bucket.put(`in/${name}`, "{}");
  for (const name of ["_part.parquet", "day=1/part.parquet"]) await bucket.put(`in/${name}`, fixture("part.parquet"));
  async function keysAt(path) {
    const keys = [];
    for await (const { name } of s3(`${bucket.url}/${path}`, s3Options)) keys.push(name);
    return keys;
  }
  for (const path of ["in", "in/", "i*"])
    expect(await keysAt(path)).toEqual(["in/_part.parquet", "in/day=1/part.parquet"]);
  expect(await keysAt("in/_SUCCESS")).toEqual(["in/_SUCCESS"]);
  const result = await ingest({ ...w.job, config: PARQUET, input: `${bucket.url}/in`, s3: s3Options });
  expect([result.done, result.failed, w.numbers()]).toEqual([2, [], [1, 2]]);
});
