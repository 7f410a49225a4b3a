import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { enqueue } from "../../jobs/index.ts";
import { statusOfQueue } from "../../jobs/status.ts";
import { has } from "../support/needs.ts";
import { emptyRedis } from "./servers.ts";
import { command, start, until, workspace } from "./support.ts";

const SECRET = "s3cr3t";
const CONFIG = [["json_load"], ["cast", { columns: { phone: "int" } }], ["own"]];
const API = new URL("../../dist/index.js", import.meta.url);
const STEPS = `import { isMainThread } from "node:worker_threads";
import { defineStep } from "${API}";
export const own = defineStep({ name: "own", build: () => ({ async batch(rows) {
  for (const row of rows) {
    if (row.has("refuse")) row.reject(row.get("phone"));
    if (row.has("halt")) throw new Error(row.get("phone"));
    if (row.has("crash") && !isMainThread) await new Promise(() => setTimeout(() => { throw new Error(row.get("phone")); }));
  }
} }) });`;

/** One input with a warning and a reject, and one that fails. */
function job() {
  const w = workspace();
  w.write("config", JSON.stringify(CONFIG));
  w.write("steps.mjs", STEPS);
  w.write("in/a.json", `{"phone":"${SECRET}"}\n{"phone":"${SECRET}","refuse":1}\n`);
  w.write("in/b.json", `{"phone":"${SECRET}","halt":1}\n`);
  return w;
}

function expectRedacted(log, rejects) {
  for (const words of ["bad_cast, redacted", "step 3 (own): the step failed"]) expect(log).toContain(words);
  expect(log).not.toContain(SECRET);
  const { raw, ...reject } = JSON.parse(rejects);
  expect(raw).toContain(SECRET);
  expect(JSON.stringify(reject)).not.toContain(SECRET);
}

const rejectsOf = (w) => w.read(`out/_rejects/${w.list("out/_rejects")[0]}`);
const FLAGS = ["-c", "config", "--steps", "steps.mjs", "-i", "in"];

test("run --redact", async () => {
  const w = job();
  expect((await command(["run", ...FLAGS], w.root)).stderr).toContain(SECRET);
  const { stderr, code } = await command(["run", ...FLAGS, "--rejects", "rejects", "--redact"], w.root);
  expect(code).toBe(1);
  expectRedacted(stderr, w.read("rejects"));
});

test.each(["1", "2"])("ingest --redact --concurrency %s stores no value as an error", async (lanes) => {
  const w = job();
  const args = ["ingest", ...FLAGS, "-o", "out", "--state", "state", "--concurrency", lanes, "--stats"];
  const { stderr, code } = await command([...args, "--redact"], w.root);
  expect(code).toBe(1);
  expectRedacted(stderr, rejectsOf(w));
  const state = readFileSync(w.path("state/job.mdb"), "latin1");
  expect(state).toContain("step_failed");
  expect(state).not.toContain(SECRET);
  // To drop the flag is no change of the job.
  expect((await command(args, w.root)).stderr).toContain(`step 3 (own): ${SECRET}`);
});

describe.runIf(has("redis"))("in a fleet", () => {
  test.each([
    ["the job", { redact: true }, []],
    ["the worker", {}, ["--redact"]],
  ])("%s can ask for it", async (_, options, flags) => {
    const [w, { url, client }] = [job(), await emptyRedis(13)];
    w.write("in/c.json", `{"phone":"${SECRET}","crash":1}\n`);
    const { input, output } = w.job;
    await enqueue({
      config: CONFIG,
      input,
      output,
      queue: url,
      steps: w.path("steps.mjs"),
      onWarning() {},
      ...options,
    });
    const worker = start(["worker", "--queue", url, "--steps", "steps.mjs", ...flags], w.root);
    await until(async () => (await statusOfQueue(url)).every(({ state }) => state === "done" || state === "failed"));
    worker.child.kill("SIGTERM");
    expectRedacted((await worker.ended).stderr, rejectsOf(w));
    const stored = [];
    for (const key of await client.keys("*"))
      if ((await client.type(key)) === "hash") stored.push(await client.hgetall(key));
    expect(JSON.stringify(stored)).toContain("an error that nothing caught");
    expect(JSON.stringify(stored)).not.toContain(SECRET);
  });
});
