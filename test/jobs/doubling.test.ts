import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { open } from "lmdb";
import { describe, expect, test } from "vitest";
import { enqueue, ingest } from "../../jobs/index.ts";
import { statusOfState } from "../../jobs/status.ts";
import { has } from "../support/needs.ts";
import { emptyRedis, newBucket, s3Options } from "./servers.ts";
import { command, events, LOAD, range, workspace } from "./support.ts";

describe("without dedupe, a file that is listed under another name", () => {
  function linked() {
    const w = workspace();
    const point = (target) => {
      rmSync(w.path("in/current.json"), { force: true });
      symlinkSync(target, w.path("in/current.json"));
    };
    w.write("in/day1.json", `${events(0, 3)}bad\n`);
    point("day1.json");
    return { ...w, point, job: { ...w.job, dedupe: false } };
  }

  test.each([false, true])("replaces its one output (gzip: %s)", async (gzip) => {
    const w = linked();
    await ingest({ ...w.job, gzip });
    w.write("in/day2.json", events(10, 12));
    w.point("day2.json");
    for (const n of [3, 4]) {
      appendFileSync(w.path("in/day1.json"), events(n, n + 1));
      await ingest({ ...w.job, gzip });
      expect([w.numbers(), w.lines("out/_rejects").length]).toEqual([[...range(0, n + 1), 10, 11], 1]);
    }
    expect(new Set((await statusOfState(w.job.state)).map(({ output }) => output))).toEqual(new Set(w.outputs()));
    await ingest({ ...w.job, gzip, redo: true });
    expect([w.numbers(), w.lines("out/_rejects").length]).toEqual([[...range(0, 5), 10, 11], 1]);
  });

  test("loses the second output that the first release left, when it next changes", async () => {
    const w = linked();
    await ingest(w.job);
    const [first] = w.outputs();
    const second = first.replace("current", "day1");
    w.write(`out/${second}`, w.read(`out/${first}`));
    const root = open({ path: w.path("state/job.mdb") });
    const inputs = root.openDB({ name: "inputs", encoding: "json" });
    const [{ key, value }] = inputs.getRange().asArray;
    inputs.putSync(`${key}.1`, value);
    inputs.putSync(key, { ...value, part: 2, name: w.path("in/day1.json"), output: second });
    await root.close();
    appendFileSync(w.path("in/day1.json"), events(3, 4));
    await ingest(w.job);
    expect([w.outputs(), w.numbers(), w.list("out/_rejects")]).toEqual([[second], range(0, 4), [second]]);
  });
});

describe("a folder with the outputs of a job", () => {
  const IN_USE = { code: "output_in_use" };

  async function finished(options = {}) {
    const w = workspace();
    w.write("in/a.json", `${events(0, 3)}bad\n`);
    await ingest({ ...w.job, ...options });
    return w;
  }

  test("is refused to a new state, each time, and the message says what to do", async () => {
    const w = await finished();
    w.write("config", JSON.stringify(LOAD));
    const args = ["ingest", "-c", "config", "-i", "in", "-o", "out", "--state", "deeper/state"];
    for (const more of [[], [], ["--redo"]]) {
      const stderr = expect.stringMatching(/holds a job's outputs, such as a\..*--state.*move/);
      expect(await command([...args, ...more], w.root)).toMatchObject({ code: 2, stderr });
    }
    expect(w.numbers()).toEqual([0, 1, 2]);
    expect(await ingest(w.job)).toMatchObject({ skipped: 1 });
  });

  test("is refused while it has rejects, and taken once only other files are left", async () => {
    const w = await finished();
    rmSync(w.job.state, { recursive: true });
    renameSync(w.path(`out/${w.outputs()}`), w.path("out/loaded.txt"));
    await expect(ingest(w.job)).rejects.toMatchObject(IN_USE);
    renameSync(w.path("out/_rejects"), w.path("out/old"));
    expect(await ingest(w.job)).toMatchObject({ done: 1 });
  });

  test("is refused to a job that began there first, but has written nothing", async () => {
    const w = workspace();
    const idle = { ...w.job, state: w.path("deeper/state") };
    mkdirSync(w.path("in"));
    await ingest(idle);
    w.write("in/a.json", events(0, 3));
    await ingest(w.job);
    await expect(ingest(idle)).rejects.toMatchObject(IN_USE);
  });

  test("is refused to a job that is redone into it", async () => {
    const w = await finished();
    const other = { ...w.job, state: w.path("deeper/state") };
    await ingest({ ...other, output: w.path("other") });
    await expect(ingest({ ...other, redo: true })).rejects.toMatchObject(IN_USE);
  });

  test.each([{ dedupe: false }, { dedupeWindow: "1h" }])(
    "is refused to its state moved alone, with %j",
    async (options) => {
      const w = await finished(options);
      mkdirSync(w.path("deeper"));
      renameSync(w.job.state, w.path("deeper/state"));
      const moved = ingest({ ...w.job, ...options, state: w.path("deeper/state") });
      await expect(moved).rejects.toMatchObject({ code: "state_moved" });
      renameSync(w.path("deeper/state"), w.job.state);
      expect(await ingest({ ...w.job, ...options })).toMatchObject({ done: 0, skipped: 1 });
    },
  );

  test("is refused to its state moved alone, after the whole job has moved", async () => {
    const w = workspace();
    const source = { name: "own", version: "1", open: () => events(3, 4) };
    const run = (root, state, input = [w.path(`${root}/in`), source]) =>
      ingest({ ...w.job, dedupe: false, input, output: w.path(`${root}/out`), state: w.path(`${root}/${state}`) });
    w.write("a/in/x.json", events(0, 3));
    await run("a", "state");
    renameSync(w.path("a"), w.path("b"));
    expect(await run("b", "state")).toMatchObject({ done: 0, skipped: 2 });
    mkdirSync(w.path("b/var"));
    renameSync(w.path("b/state"), w.path("b/var/state"));
    await run("b", "var/state", [source]);
    await expect(run("b", "var/state")).rejects.toMatchObject({ code: "state_moved" });
    expect(w.numbers("b/out")).toEqual(range(0, 4));
  });

  test.runIf(has("redis", "s3"))("is refused in S3, and to a queue, but not the folder above it", async () => {
    const [w, bucket, { url }] = [workspace(), await newBucket(), await emptyRedis(14)];
    w.write("in/a.json", events(0, 3));
    const job = { config: LOAD, input: w.job.input, output: `${bucket.url}/out`, s3: s3Options, onWarning() {} };
    await ingest({ ...job, state: w.job.state });
    await expect(ingest({ ...job, state: w.path("deeper/state") })).rejects.toMatchObject(IN_USE);
    await expect(enqueue({ ...job, queue: url })).rejects.toMatchObject(IN_USE);
    expect(await ingest({ ...job, output: bucket.url, state: w.path("above") })).toMatchObject({ done: 1 });
  });
});
