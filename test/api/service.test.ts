import { spawnSync } from "node:child_process";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { compile, defineStep, memoryStore } from "../../api/index.ts";
import { Resources } from "../../src/plan/resources.ts";
import { ndjson, numbered } from "../support/run.ts";

const LOAD = [["json_load"]];

describe("ready()", () => {
  test("throws what the first run would", async () => {
    const pipeline = compile([...LOAD, ["lookup", { column: "a", file: "absent.csv", key: "a" }]]);
    await expect(pipeline.ready()).rejects.toMatchObject({ name: "ConfigError" });
  });

  test("waits for late builds, and is refused after close()", async () => {
    let isBuilt = false;
    const build = async () => {
      await sleep(10);
      isBuilt = true;
      return () => {};
    };
    const pipeline = compile([["late"]], { steps: [defineStep({ name: "late", build })] });
    await pipeline.ready();
    expect(isBuilt).toBe(true);
    await pipeline.close();
    await expect(pipeline.ready()).rejects.toMatchObject({ code: "closed" });
  });
});

describe("after close()", () => {
  test("resources last until each run that was handed out has ended or is aborted", async () => {
    const release = vi.spyOn(Resources.prototype, "release");
    const pipeline = compile(LOAD);
    const stop = new AbortController();
    const run = pipeline.run("{}");
    pipeline.run("{}", { signal: stop.signal });
    await pipeline.close();
    expect(await run.toArray()).toHaveLength(1);
    expect(release).not.toHaveBeenCalled();
    stop.abort();
    expect(release).toHaveBeenCalledOnce();
    release.mockRestore();
  });

  test("a run that was dropped does not keep Python alive", () => {
    const script = `
      import { compile } from "./dist/index.js";
      let child;
      (await import("node:diagnostics_channel")).subscribe("child_process", ({ process }) => (child = process));
      const pipeline = compile([["code_snippet", { code: "pass" }]]);
      await pipeline.ready();
      (() => void pipeline.run([{}]))();
      await pipeline.close();
      const collecting = setInterval(gc, 50);
      child.on("exit", () => console.log("ended", clearInterval(collecting) ?? pipeline.stats.read));`;
    const flags = ["--expose-gc", "--input-type=module", "-e", script];
    expect(spawnSync(process.execPath, flags, { encoding: "utf8", timeout: 60_000 }).stdout).toBe("ended 0\n");
  }, 70_000);
});

describe("a pipeline's stats", () => {
  test("add up runs that are finished, failed or under way, and messages", async () => {
    const pipeline = compile([...LOAD, ["cast", { columns: { n: "int" } }]], { onWarning() {} });
    const before = pipeline.stats;
    await pipeline.run('{"n":1}\n{"n":1}\n{"n":"a"}\n').toArray();
    await expect(
      pipeline
        .run('{"n":1}\nx\n')
        .lines()
        .next()
        .then(() => pipeline.run("x").toArray()),
    ).rejects.toThrow();
    await pipeline.runMessages([{ value: '{"n":' }, { value: {} }, { value: null }]);
    const live = new PassThrough();
    live.write('{"n":"b"}\n');
    await pipeline.run(live)[Symbol.asyncIterator]().next();
    expect(pipeline.stats).toEqual({
      ...{ read: 8, added: 0, emitted: 4, duplicates: 1, filtered: 0, rejected: 3, warnings: 2, bytesRead: 52 },
      failedMessages: 1,
      warningsByCode: { bad_cast: 2 },
      rejectsByCode: { not_an_object: 2, invalid_json: 1 },
    });
    expect(before).toMatchObject({ read: 0, warningsByCode: {} });
  });

  test("do not go down when a lease finds late duplicates", async () => {
    const pipeline = compile(LOAD, { dedupe: memoryStore({ lease: "1h" }) });
    const slow = new PassThrough();
    slow.write('{"n":1}\n');
    const run = pipeline.run(slow);
    const late = run.toArray();
    await vi.waitFor(() => expect(run.stats.emitted).toBe(1));
    await pipeline.run('{"n":1}').toArray();
    expect(pipeline.stats).toMatchObject({ read: 1, emitted: 1 });
    slow.end();
    expect([await late, pipeline.stats]).toMatchObject([[], { read: 2, emitted: 1, duplicates: 1 }]);
  });

  test("keep a bounded number of codes, with room for the built-in ones", async () => {
    const build = () => (row) =>
      row.reject("no", row.get("n") < 5 ? `${row.get("n")} is a value` : `code${row.get("n")}`);
    const pipeline = compile([...LOAD, ["own"]], { steps: [defineStep({ name: "own", build })], onReject() {} });
    await pipeline.run(`${ndjson(numbered(300))}{\n`).toArray();
    const { rejectsByCode } = pipeline.stats;
    expect(Object.keys(rejectsByCode)).toHaveLength(102);
    expect(rejectsByCode).toMatchObject({ code5: 1, other: 200, invalid_json: 1 });
  });
});
