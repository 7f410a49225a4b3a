import { appendFileSync, readFileSync, renameSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { files, runPipeline } from "../../../api/index.ts";
import { ingest } from "../../../jobs/index.ts";
import { readParquet } from "../../../src/formats/parquet/read.ts";
import { range, workspace } from "../../jobs/support.ts";
import { fixture, partOf, readingOf } from "../formats/bytes.ts";

const ROWS = 100_000;
const CONFIG = [["decompress"], ["csv_load", { unique_columns: ["id"] }]];
const table = (value, count = ROWS) =>
  `id,v\n${range(0, count)
    .map((id) => `${id},${value}\n`)
    .join("")}`;
const OLD = table("old-value");

/** Reads a file, which `change` gets at once the first event is out. */
async function read(content, change) {
  const w = workspace();
  const path = w.path("log");
  w.write("log", content);
  // So that a change shows in the file's time, however coarse the clock.
  utimesSync(path, 1, 1);
  const values = [];
  try {
    for await (const { v } of runPipeline(CONFIG, files(path), { dedupe: false }))
      if (values.push(v) === 1) change(path);
    return { values };
  } catch (error) {
    return { values, error, path };
  }
}

test.each([
  ["emptied", (path) => truncateSync(path)],
  ["cut ahead of the reader", (path) => truncateSync(path, OLD.length - 5)],
  ["emptied and filled past its old size", (path) => writeFileSync(path, table("a-longer-new-value"))],
  ["overwritten in place", (path) => writeFileSync(path, table("new-value"), { flag: "r+" })],
  [
    "left with a hole by a writer that kept its place",
    (path) => writeFileSync(path, `${"\0".repeat(OLD.length)}1,x\n`),
  ],
])("a file that is %s during a read fails, after whole rows only", async (_, change) => {
  const { values, error, path } = await read(OLD, change);
  expect(error).toMatchObject({ name: "SourceError", code: "source_changed", source: path });
  expect(new Set(values)).toEqual(new Set(["old-value"]));
});

test("so does a compressed one", async () => {
  const { error } = await read(gzipSync(table("old-value", 4 * ROWS), { level: 0 }), (path) => truncateSync(path));
  expect(error).toMatchObject({ code: "source_changed" });
});

test.each([
  ["grows", (path) => appendFileSync(path, "more,old-value\n"), ROWS + 1],
  ["is touched", (path) => utimesSync(path, 2, 2), ROWS],
  [
    "gives its name to another",
    (path) => {
      renameSync(path, `${path}.1`);
      writeFileSync(path, "id,v\n");
    },
    ROWS,
  ],
])("a file that %s during a read is read to its end", async (_, change, count) => {
  const { values, error } = await read(OLD, change);
  expect([error, values.length]).toEqual([undefined, count]);
});

test("a file that shrinks between its listing and its read is read as it is", async () => {
  const w = workspace();
  w.write("log", OLD);
  const sources = files(w.path("log"));
  w.write("log", table("new", 2));
  expect(await runPipeline(CONFIG, sources).toArray()).toHaveLength(2);
});

test.each([
  ["emptied", (path) => truncateSync(path)],
  ["overwritten in place", (path) => writeFileSync(path, readFileSync(path), { flag: "r+" })],
])("a Parquet file that is %s during a read fails", async (_, change) => {
  const w = workspace();
  const [path, bytes] = [w.path("file"), fixture("snappy.parquet")];
  w.write("file", bytes);
  utimesSync(path, 1, 1);
  const batches = readParquet(partOf([bytes], { path }), readingOf());
  await batches.next();
  change(path);
  await expect(Readable.from(batches).toArray()).rejects.toMatchObject({ code: "source_changed" });
});

test.each([
  ["emptied", (path) => truncateSync(path)],
  ["overwritten in place", (path) => writeFileSync(path, readFileSync(path), { flag: "r+" })],
])("a zip archive that is %s during a read fails", async (_, change) => {
  const w = workspace();
  const path = w.path("file");
  w.write("file", fixture("mixed.zip"));
  utimesSync(path, 1, 1);
  const reading = async () => {
    let count = 0;
    for await (const _ of runPipeline([["decompress"]], files(path)).lines()) if (++count === 1) change(path);
  };
  await expect(reading()).rejects.toMatchObject({ code: "source_changed" });
});

test.each([0, "1h"])(
  "ingest publishes nothing of a file that is truncated during its read (settle: %s)",
  async (settle) => {
    const w = workspace();
    w.write("in/log", OLD.replace("\n1,", ",extra\n1,"));
    const job = { ...w.job, config: CONFIG.slice(1), settle };
    const { failed } = await ingest({ ...job, onWarning: () => truncateSync(w.path("in/log")) });
    expect([failed, w.lines()]).toMatchObject([[{ error: { code: "source_changed" } }], []]);
    w.write("in/log.1", OLD);
    expect(await ingest(job)).toMatchObject({ failed: [], stats: { emitted: ROWS } });
  },
);
