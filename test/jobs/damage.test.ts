import { appendFileSync, cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { open } from "lmdb";
import { describe, expect, test } from "vitest";
import { runPipeline } from "../../api/index.ts";
import { fileStore, ingest } from "../../jobs/index.ts";
import { statusOfState } from "../../jobs/status.ts";
import { command, events, LOAD, range, seeded, workspace } from "./support.ts";

const PAGE = 4096;
const INGEST = ["ingest", "-c", "config", "-i", "in", "-o", "out", "--state", "state"];
const DAMAGED = { code: "state_damaged" };

const through = async (folder, from, to) => {
  const dedupe = fileStore(folder);
  return (await runPipeline(LOAD, events(from, to), { dedupe }).toArray().finally(dedupe.close)).map(({ n }) => n);
};

async function finishedJob() {
  const w = workspace();
  w.write("config", JSON.stringify(LOAD));
  for (const n of range(0, 5)) w.write(`in/${n}.json`, events(n * 600, n * 600 + 600));
  await ingest(w.job);
  w.write("in/again.json", events(0, 3010));
  return w;
}

/** Where in a file the stored values of a database are. */
async function placesOf(path, name) {
  const root = open({ path });
  const values = root.openDB({ name, keyEncoding: "binary", encoding: "binary" }).getRange().asArray;
  await root.close();
  const bytes = readFileSync(path);
  return values.map(({ value }) => ({ at: bytes.lastIndexOf(value) }));
}

function edit(path, change) {
  writeFileSync(path, change(readFileSync(path)));
}

test.each([
  ["cut in half", (bytes) => bytes.subarray(0, bytes.length / 2), "cut short"],
  ["cut to a page", (bytes) => bytes.subarray(0, PAGE), "cut short"],
  ["emptied", () => "", "empty"],
  ["zeroed but for its headers", (bytes) => bytes.fill(0, 2 * PAGE), "overwritten"],
  ["without its first header", (bytes) => bytes.fill(0, 0, PAGE), "page 0"],
  ["without its second header", (bytes) => bytes.fill(0, PAGE, 2 * PAGE), "page 1"],
  ["out of step in its headers", (bytes) => bytes.fill(1, 156, 157), "disagree"],
  ["another kind of file", () => events(0, 5000), "page 0"],
])("a job.mdb that is %s is named by ingest and status, and left as it is", async (_, change, problem) => {
  const w = await finishedJob();
  const path = w.path("state/job.mdb");
  edit(path, change);
  const before = readFileSync(path);
  const stderr = expect.stringMatching(new RegExp(`job\\.mdb is damaged: .*${problem}.*backup`));
  for (const args of [INGEST, ["status", "--state", "state"]]) {
    expect(await command(args, w.root)).toMatchObject({ code: 1, stderr });
  }
  expect([w.numbers(), readFileSync(path).equals(before)]).toEqual([range(0, 3000), true]);
});

const HARMS = {
  zeroed: (page) => page.fill(0),
  "half zeroed": (page) => page.fill(0, 512, 2560),
  "filled with noise": (page, random) => page.set(page.map(() => random() * 256)),
};

/** Harms each page in turn. A page that is free does no harm; any other must be noticed. */
async function eachPageHarmed(w, file, harm, check) {
  const [random, whole] = [seeded(1), workspace()];
  cpSync(w.root, whole.root, { recursive: true });
  const bytes = readFileSync(w.path(file));
  let noticed = 0;
  for (let at = 0; at < bytes.length; at += PAGE) {
    for (const folder of ["out", "state"]) rmSync(w.path(folder), { recursive: true, force: true });
    cpSync(whole.root, w.root, { recursive: true, filter: (path) => !path.startsWith(whole.path("in")) });
    const harmed = Buffer.from(bytes);
    harm(harmed.subarray(at, at + PAGE), random);
    w.write(file, harmed);
    await check().catch((error) => {
      expect(error, `page ${at / PAGE}: ${error.message}`).toMatchObject(DAMAGED);
      noticed++;
    });
  }
  expect(noticed).toBeGreaterThan(4);
}

describe.each(Object.entries(HARMS))("any page that is %s is noticed or harmless", { timeout: 120_000 }, (_, harm) => {
  test("in a job", async () => {
    const w = await finishedJob();
    await eachPageHarmed(w, "state/job.mdb", harm, async () => {
      expect(await statusOfState(w.job.state)).toHaveLength(5);
      const result = await ingest(w.job).catch((error) => expect.unreachable(`status missed it: ${error.message}`));
      expect(result).toMatchObject({ done: 1, skipped: 5, stats: { emitted: 10 } });
    });
  });

  test("in a fileStore of the first release", async () => {
    const w = workspace();
    cpSync(new URL("fixtures/format-1/store", import.meta.url), w.path("state"), { recursive: true });
    await eachPageHarmed(w, "state/keys.mdb", harm, async () => {
      expect(await through(w.path("state"), 0, 1205)).toEqual(range(1200, 1205));
    });
  });
});

test("one changed bit of a key is noticed", async () => {
  const w = workspace();
  await through(w.path("store"), 0, 100);
  const [{ at }] = await placesOf(w.path("store/keys.mdb"), "keys");
  edit(w.path("store/keys.mdb"), (bytes) => bytes.fill(bytes[at + 5] ^ 1, at + 5, at + 6));
  await expect(through(w.path("store"), 0, 100)).rejects.toMatchObject(DAMAGED);
});

test("a block that is damaged after the file was opened is noticed when it is used", async () => {
  const w = workspace();
  await through(w.path("store"), 0, 100);
  const [{ at }] = await placesOf(w.path("store/keys.mdb"), "keys");
  const dedupe = fileStore(w.path("store"));
  await dedupe.has(new Uint32Array(0));
  writeFileSync(w.path("store/keys.mdb"), readFileSync(w.path("store/keys.mdb")).fill(0, at, at + 64), { flag: "r+" });
  const run = runPipeline(LOAD, events(0, 100), { dedupe });
  await expect(run.toArray().finally(dedupe.close)).rejects.toMatchObject(DAMAGED);
});

test("zeroed verdicts of an interrupted input do not double its events", async () => {
  const w = workspace();
  w.write("in/a.json", events(0, 20_000));
  await ingest(w.job);
  appendFileSync(w.path("in/a.json"), events(20_000, 20_001));
  // A folder in the way of the next output stops the input after its claims.
  const blocked = w.path(`out/${w.outputs()[0].replace(".ndjson", ".2.ndjson")}`);
  mkdirSync(blocked);
  expect((await ingest(w.job)).failed).toMatchObject([{ state: "staged" }]);
  rmSync(blocked, { recursive: true });
  const [{ at }] = await placesOf(w.path("state/job.mdb"), "verdicts");
  edit(w.path("state/job.mdb"), (bytes) => bytes.fill(0, at + 2 * PAGE, at + 3 * PAGE));
  await expect(ingest(w.job)).rejects.toMatchObject(DAMAGED);
  expect(w.lines()).toHaveLength(20_000);
});

test("a file that another process is writing is not taken for damaged", async () => {
  const w = workspace();
  w.write("config", JSON.stringify(LOAD));
  w.write("in/0.json", events(0, 1));
  await ingest(w.job);
  for (const n of range(1, 150)) w.write(`in/${n}.json`, events(n * 2000, n * 2000 + 2000));
  let result = null;
  command(INGEST, w.root).then((ended) => (result = ended));
  const seen = new Set();
  while (!result) {
    seen.add((await statusOfState(w.job.state)).filter(({ state }) => state === "done").length);
    await new Promise(setImmediate);
  }
  expect([result.code, seen.size > 2]).toEqual([0, true]);
});
