import { createHmac } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ingest } from "../../jobs/index.ts";
import { keyChecksOf } from "../../jobs/setup/key-checks.ts";
import { statusOfQueue } from "../../jobs/status.ts";
import { has } from "../support/needs.ts";
import { emptyRedis } from "./servers.ts";
import { events, LOAD, range, start, until, workspace } from "./support.ts";

const KEY = "hunter2-not-a-real-key";
const ENV = { KEY, OTHER: `${KEY}-either` };
const CONFIG = [...LOAD, ["hmac", { column: "n", secret: "ids" }]];
const JOB = ["ingest", "-c", "config", "-i", "in", "-o", "out"];
const SECRET = ["--secret", "ids=KEY"];
/** As text, hex, base64, and a list of bytes. */
const LEAK = /hunter2|68756e74657232|aHVudGVyM|104\D+117\D+110\D+116\D+101/;

const hashesOf = (count) =>
  range(0, count)
    .map((n) => createHmac("sha256", KEY).update(`${n}`).digest("hex"))
    .sort();
const hashesIn = (w) =>
  w
    .lines()
    .map((line) => JSON.parse(line).n)
    .sort();
const everyFile = ({ root }) =>
  readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), "latin1"))
    .join("\n");

function job(inputs, config = CONFIG) {
  const w = workspace();
  w.write("config", JSON.stringify(config));
  for (const n of range(0, inputs)) w.write(`in/${n}.json`, `${events(n, n + 1)}broken\n`);
  return w;
}

test("the stored check value never changes", async () => {
  // Python's hashlib.scrypt gives the same.
  expect(await keyChecksOf({ ids: KEY })).toEqual({ ids: "22e91faff4157917" });
});

test("a job's threads get the key, and nothing that it stores or prints has it", async () => {
  const w = job(4);
  const { code, stderr } = await start([...JOB, "--state", "state", "--concurrency", "2", ...SECRET], w.root, ENV)
    .ended;
  expect([code, hashesIn(w)]).toEqual([0, hashesOf(4)]);
  expect(everyFile(w)).toContain("keyChecks");
  expect(everyFile(w) + stderr).not.toMatch(LEAK);
});

test("a job refuses another key until it is redone, whatever its other secrets are", async () => {
  const w = job(1);
  const run = (secrets, more = {}) => ingest({ ...w.job, config: CONFIG, secrets, ...more });
  await expect(run({})).rejects.toMatchObject({ code: "bad_config" });
  await run({ ids: "first", unused: "a" });
  expect(await run({ ids: Buffer.from("first"), unused: "b" })).toMatchObject({ skipped: 1 });
  await expect(run({ ids: KEY })).rejects.toMatchObject({
    code: "config_changed",
    message: expect.stringContaining('another key for the secret "ids"'),
  });
  await run({ ids: KEY }, { redo: true });
  expect(hashesIn(w)).toEqual(hashesOf(1));
});

test("a child process gets the key, but not in its arguments", async () => {
  const w = job(1, [...CONFIG, ["die"]]);
  w.write(
    "steps.mjs",
    `import { existsSync, writeFileSync } from "node:fs";
     import { defineStep } from "${new URL("../../dist/index.js", import.meta.url)}";
     export const die = defineStep({ name: "die", build: () => () => {
       if (!existsSync("calm")) process.exit(7);
       writeFileSync("arguments", process.report.getReport().header.commandLine.join(" "));
     } });`,
  );
  const run = () => start([...JOB, "--state", "state", "--steps", "steps.mjs", ...SECRET], w.root, ENV).ended;
  for (const _ of [1, 2]) expect((await run()).code).toBe(7);
  w.write("calm", "");
  expect([(await run()).code, hashesIn(w)]).toEqual([0, hashesOf(1)]);
  expect(w.read("arguments")).toMatch(/jobs-thread\.js$/);
});

describe.runIf(has("redis"))("in a fleet", () => {
  test("workers without the job's key leave its inputs to one that has it", { timeout: 120_000 }, async () => {
    const [w, { url, client }] = [job(3), await emptyRedis(7)];
    const monitor = await client.monitor();
    let commands = "";
    let putBack = 0;
    monitor.on("monitor", (_time, words, _source, database) => {
      if (database !== "7") return;
      commands += `${words.join(" ")}\n`;
      if (words[0].toLowerCase() === "zadd" && words[1].endsWith(":delayed")) putBack++;
    });
    const worker = (...flags) => start(["worker", "--queue", url, ...flags], w.root, ENV);
    const states = async () => (await statusOfQueue(url)).map(({ state }) => state);
    try {
      expect((await start([...JOB, "--queue", url, ...SECRET], w.root, ENV).ended).code).toBe(0);
      const [lacking, wrong] = [worker(), worker("--secret", "ids=OTHER")];
      await until(() => lacking.seen.stderr.includes('lacks the secret "ids"'));
      await until(() => wrong.seen.stderr.includes('has another key for the secret "ids"'));
      // More than the four tries that each input has.
      await until(() => putBack > 3 * 4);
      expect([await states(), existsSync(w.path("out/_rejects"))]).toEqual([Array(3).fill("waiting"), false]);
      const right = worker(...SECRET);
      await until(async () => (await states()).every((state) => state === "done"));
      right.child.kill("SIGTERM");
      await right.ended;
      expect(hashesIn(w)).toEqual(hashesOf(3));
      expect(lacking.seen.stderr.match(/lacks/g)).toHaveLength(1);
      expect(commands).toContain("keyChecks");
      expect(commands + everyFile(w) + [lacking, wrong, right].map(({ seen }) => seen.stderr)).not.toMatch(LEAK);
    } finally {
      monitor.disconnect();
    }
  });
});
