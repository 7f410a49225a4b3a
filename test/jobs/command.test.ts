import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { command, events, range, start, until, workspace } from "./support.ts";

const INGEST = ["ingest", "-c", "config", "-i", "in", "-o", "out", "--state", "state"];

test("ingest names the input that failed and exits with 1, and status shows each", async () => {
  const w = workspace();
  w.write("config", '[["gunzip"], ["json_load"]]');
  w.write("in/bad.gz", gzipSync(events(0, 1000)).subarray(0, 500));
  w.write("in/good.gz", gzipSync(`${events(0, 3)}oops\n`));
  expect(await command(INGEST, w.root)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("failed: in/bad.gz"),
  });
  const { inputs } = JSON.parse((await command(["status", "--state", "state", "--json"], w.root)).stdout);
  expect(inputs).toMatchObject([
    { name: "in/bad.gz", state: "failed", error: { message: expect.any(String) } },
    { name: "in/good.gz", state: "done", output: w.outputs()[0], stats: { read: 4, emitted: 3, rejected: 1 } },
  ]);
  const { stdout } = await command(["status", "--state", "state"], w.root);
  expect(stdout).toContain("done     in/good.gz  4 records read: 3 written, 1 rejected\n2 inputs: 1 done, 1 failed.");
});

test("--concurrency runs your own steps on threads, and survives one that dies", async () => {
  const w = workspace();
  const library = new URL("../../dist/index.js", import.meta.url);
  w.write(
    "steps.mjs",
    `import { isMainThread, threadId } from "node:worker_threads";
     import { defineStep } from "${library}";
     export const mark = defineStep({ name: "mark", build: () => {
       if (process.env.DIE && !isMainThread) process.exit();
       return (row) => row.set("thread", threadId);
     } });`,
  );
  w.write("config", '[["json_load"], ["mark"]]');
  for (const n of range(0, 6)) w.write(`in/${n}.json`, events(n * 100, n * 100 + 150));
  const args = [...INGEST, "--steps", "steps.mjs", "--concurrency", "2"];
  const dying = await start(args, w.root, { DIE: "1" }).ended;
  expect(dying).toMatchObject({ code: 1, stderr: expect.stringContaining("the thread that was reading it died") });
  expect(await command([...args, "--redo"], w.root)).toMatchObject({ code: 0 });
  expect(w.numbers()).toEqual(range(0, 650));
  expect(new Set(w.lines().map((line) => JSON.parse(line).thread)).size).toBe(2);
});

test("a running job refuses a second, even while frozen, but not status; a killed one refuses nobody", async () => {
  const w = workspace();
  w.write("config", '[["json_load"]]');
  w.write("in/a.json", events(0, 3));
  const first = start([...INGEST, "--every", "1h"], w.root);
  await until(() => first.seen.stderr.includes("3 written"));
  first.child.kill("SIGSTOP");
  const refusal = `another job (process ${first.child.pid}) is already running`;
  expect(await command(INGEST, w.root)).toMatchObject({ code: 1, stderr: expect.stringContaining(refusal) });
  expect((await command(["status", "--state", "state"], w.root)).stdout).toContain("1 done");
  first.child.kill("SIGKILL");
  await first.ended;
  expect(await command(INGEST, w.root)).toMatchObject({ code: 0, stderr: expect.stringContaining("1 skipped") });
});

test.each([
  [INGEST.slice(0, -2), /either --state/],
  [[...INGEST, "--dedupe-window", "7"], /a number and a unit/],
  [[...INGEST, "--gzip"], /--redo/],
  [["status", "--state", "in"], /not the state folder/],
  [["worker", "--queue", "redis://:sec/ret@127.0.0.1"], /percent-encoded/],
])("%j is refused with exit code 2", async (args, message) => {
  const w = workspace();
  w.write("config", '[["json_load"]]');
  w.write("in/a.json", events(0, 3));
  if (args.includes("--gzip")) await command(INGEST, w.root);
  expect(await command(args, w.root)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
