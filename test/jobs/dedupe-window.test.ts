import { appendFileSync, copyFileSync, renameSync, rmSync, truncateSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { enqueue, ingest, startWorker } from "../../jobs/index.ts";
import { statusOfQueue } from "../../jobs/status.ts";
import { has } from "../support/needs.ts";
import { emptyRedis } from "./servers.ts";
import { events, range, until, workspace } from "./support.ts";

const WINDOW = 100;
const config = [["decompress"], ["json_load"]];
const outage = () => sleep(2 * WINDOW);

/** Each gives a workspace whose `run` lists the inputs and finishes them. */
const KINDS = {
  async lmdb() {
    const w = workspace();
    return { ...w, run: () => ingest({ ...w.job, config, dedupeWindow: WINDOW }) };
  },
  ...(has("redis") && { Redis: fleet }),
};

async function fleet() {
  const [w, { url: queue }] = [workspace(), await emptyRedis(9)];
  const { input, output } = w.job;
  const list = () => enqueue({ config, input, output, queue, dedupeWindow: WINDOW, onWarning() {} });
  async function work() {
    const worker = await startWorker({ queue, onInput() {}, onWarning() {} });
    await until(async () => (await statusOfQueue(queue)).every(({ state }) => state === "done" || state === "failed"));
    await worker.close();
  }
  return { ...w, list, work, run: () => list().then(work) };
}

describe.each(Object.entries(KINDS))("in %s, a job that was down for longer than its window", (_, open) => {
  test.each([
    ["grown", () => {}],
    ["been renamed", (log) => renameSync(log, log.replace("log.json", "z.json"))],
    [
      "been copied and truncated",
      (log) => {
        copyFileSync(log, log.replace("log.json", "b.json"));
        truncateSync(log);
      },
    ],
  ])("doubles nothing of a log that has %s, whatever is read first", async (_, rotate) => {
    const w = await open();
    const log = w.path("in/log.json");
    w.write("in/log.json", events(0, 100));
    await w.run();
    await outage();
    w.write("in/a.json", events(100, 3000));
    appendFileSync(log, events(3000, 3010));
    rotate(log);
    appendFileSync(log, events(3010, 3020));
    await w.run();
    expect(w.numbers()).toEqual(range(0, 3020));
  });

  test("keeps a log's keys while its rotated copy cannot be read, and then lets them expire", async () => {
    const w = await open();
    w.write("in/log.json", events(0, 10));
    await w.run();
    await outage();
    const rotated = gzipSync(events(0, 20));
    w.write("in/log.json", events(20, 30));
    w.write("in/log.json.1.gz", rotated.subarray(0, 30));
    await w.run();
    await outage();
    w.write("in/a.json", events(30, 3000));
    w.write("in/log.json.1.gz", rotated);
    await w.run();
    expect(w.numbers()).toEqual(range(0, 3000));
    await outage();
    w.write("in/b.json", events(0, 1));
    await w.run();
    expect(w.numbers()).toEqual([0, ...range(0, 3000)]);
  });
});

test("a bad file that never changes does not keep keys from expiring", async () => {
  const w = await KINDS.lmdb();
  w.write("in/a.json", events(0, 1));
  w.write("in/bad.gz", gzipSync(events(0, 20)).subarray(0, 30));
  await w.run();
  await outage();
  w.write("in/b.json", events(0, 1));
  await w.run();
  expect(w.numbers()).toEqual([0, 0]);
});

test.runIf(has("redis"))("workers that come back after the window double nothing of a queued log", async () => {
  const w = await fleet();
  w.write("in/log.json", events(0, 10));
  await w.run();
  appendFileSync(w.path("in/log.json"), events(10, 20));
  w.write("in/a.json", events(20, 3000));
  await w.list();
  await outage();
  await w.list();
  await w.work();
  expect(w.numbers()).toEqual(range(0, 3000));
});

test("a rotated log whose read failed once, for no fault of its content, is not doubled after an outage", async () => {
  const w = workspace();
  w.write(
    "steps.mjs",
    `import { existsSync } from "node:fs";
     import { defineStep } from "${new URL("../../api/index.ts", import.meta.url)}";
     export const flaky = defineStep({ name: "flaky", build: () => ({ async batch(rows) {
       if (existsSync(${JSON.stringify(w.path("down"))}) && rows[0].get("n") === 0) throw new Error("away");
     } }) });`,
  );
  const job = { ...w.job, config: [...config, ["flaky"]], steps: w.path("steps.mjs"), dedupeWindow: WINDOW };
  w.write("in/log", events(0, 10));
  await ingest(job);
  await outage();
  renameSync(w.path("in/log"), w.path("in/log.1"));
  w.write("in/log", events(10, 13));
  w.write("down", "");
  expect((await ingest(job)).failed).toHaveLength(1);
  rmSync(w.path("down"));
  await ingest(job);
  expect(w.numbers()).toEqual(range(0, 13));
});
