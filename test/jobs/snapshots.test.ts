// Today's code takes over the jobs of released builds, from each moment at which they could have been killed.
import { readFileSync, rmSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { Redis } from "ioredis";
import { describe, expect, test } from "vitest";
import { enqueue, ingest, startWorker } from "../../jobs/index.ts";
import { statusOfQueue, statusOfState } from "../../jobs/status.ts";
import { filesUnder } from "../src/output/support.ts";
import { has } from "../support/needs.ts";
import { ownRedis } from "./own-redis.ts";
import { mockS3 } from "./s3/mock.ts";
import { CONFIG, FLEET, LAYOUTS, numbered, readSnapshots, writeFiles } from "./snapshots.ts";
import { range, until, workspace } from "./support.ts";

/** It repeats every stored key, so a key that is forgotten shows as a doubled event. */
const LATER_INPUT = { "in/d.json": numbered(0, 60) };
const quiet = { config: CONFIG, onInput() {}, onWarning() {} };

/** `files` are by their paths, as in the snapshot. */
function expectWhole(files, snapshot, inputs) {
  const published = (all) => Object.entries(all).filter(([path]) => /^out\/(?!_tmp\/)/.test(path));
  const linesOf = (bytes) =>
    `${bytes}`
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const rows = (isWanted) =>
    published(files)
      .filter(([path]) => isWanted(path.includes("/_rejects/")))
      .flatMap(([path, bytes]) => (path.endsWith(".csv") ? parse(bytes, { columns: true }) : linesOf(bytes)));
  expect(
    rows((isRejects) => !isRejects)
      .map(({ n }) => Number(n))
      .sort((a, b) => a - b),
  ).toEqual(range(0, 60));
  expect(
    rows((isRejects) => isRejects)
      .map(({ raw }) => raw)
      .sort(),
  ).toEqual(["bad", "worse"]);
  for (const [path, bytes] of published(snapshot.files)) expect(`${files[path]}`, path).toBe(`${bytes}`);
  // No finished input was taken for a new or a changed one.
  expect(inputs.map(({ name, state }) => `${name.slice(-6)} ${state}`).sort()).toEqual(
    [..."aabcd"].map((letter) => `${letter}.json done`),
  );
}

/** Without their sources, these can be finished only from the stored copies. */
const stagedPaths = (inputs) =>
  inputs.filter(({ state }) => state === "staged").map(({ name }) => `in/${name.slice(-6)}`);

describe.each([
  ["first-release-lmdb", 1],
  ["second-release-lmdb-format-1", 1],
  ["second-release-lmdb-format-2", 2],
])("%s", (name, format) => {
  test.each(readSnapshots(name))("goes on from moment $moment", async (snapshot) => {
    const w = workspace();
    writeFiles(w.root, { ...snapshot.files, ...LATER_INPUT });
    for (const path of stagedPaths(await statusOfState(w.job.state))) rmSync(w.path(path));
    expect(await ingest({ ...w.job, ...quiet, ...LAYOUTS[format] })).toMatchObject({ failed: [] });
    const files = filesUnder(w.job.output).map((path) => [`out/${path}`, readFileSync(w.path(`out/${path}`))]);
    expectWhole(Object.fromEntries(files), snapshot, await statusOfState(w.job.state));
    expect(w.list("out/_tmp")).toEqual([]);
  });
});

describe.runIf(has("redis")).each([
  ["first-release-redis", 1],
  ["second-release-redis-format-2", 2],
])("%s", (name, format) => {
  test.each(readSnapshots(name))("goes on from moment $moment", async (snapshot) => {
    const [{ url: queue }, mock] = [await ownRedis(), await mockS3()];
    const client = new Redis(queue);
    for (const [command, ...args] of snapshot.redis) await client.call(`${command}`, ...args);
    client.disconnect();
    const bucket = mock.bucket();
    for (const [path, bytes] of Object.entries(snapshot.files)) bucket.put(path, bytes);
    for (const path of stagedPaths(await statusOfQueue(queue))) bucket.objects.delete(path);

    const hasEnded = async () => (await statusOfQueue(queue)).every(({ state }) => /done|failed/.test(state));
    const worker = await startWorker({ queue, s3: mock.options, lockDuration: 500, onInput() {}, onWarning() {} });
    try {
      // The stored tickets must do, with nothing queued again.
      await until(hasEnded, 50);
      bucket.put(...Object.entries(LATER_INPUT)[0]);
      const added = await enqueue({ ...quiet, ...FLEET, ...LAYOUTS[format], queue, s3: mock.options });
      expect(added).toMatchObject({ queued: 1, failed: [] });
      await until(hasEnded, 50);
    } finally {
      await worker.close();
    }
    const files = Object.fromEntries([...bucket.objects].map(([path, { body }]) => [path, body]));
    expectWhole(files, snapshot, await statusOfQueue(queue));
  });
});
