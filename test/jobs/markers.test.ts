import { basename } from "node:path";
import { expect, test } from "vitest";
import { files } from "../../api/index.ts";
import { ingest } from "../../jobs/index.ts";
import { fixture } from "../src/formats/bytes.ts";
import { outcome } from "../support/run.ts";
import { workspace } from "./support.ts";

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
