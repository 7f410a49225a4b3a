import { spawnSync } from "node:child_process";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { runPipeline } from "../../api/index.ts";
import { fileStore } from "../../jobs/index.ts";
import { GroupCommit } from "../../jobs/lmdb/group-commit.ts";
import { events, LOAD, range, workspace } from "./support.ts";

const unseen = async (dedupe, to) => (await runPipeline(LOAD, events(0, to), { dedupe }).toArray()).map(({ n }) => n);

test("concurrent commits share a write, and its failure, which later ones do not", async () => {
  const writes = [];
  const commits = new GroupCommit((keys) => {
    if (writes.push([...keys]) === 1) throw new Error("full");
  });
  const add = (n) => commits.add(Uint32Array.of(n, n, n)).then(() => `after ${writes.length}`, String);
  expect(await Promise.all([1, 2].map(add))).toEqual(["Error: full", "Error: full"]);
  expect(await Promise.all([3, 4].map(add))).toEqual(["after 2", "after 2"]);
  expect(writes[1]).toEqual([3, 3, 3, 4, 4, 4]);
});

test("a steady stream of commits does not put the write off", async () => {
  let writes = 0;
  const commits = new GroupCommit(() => writes++);
  for (; writes < 3; await nextTurn()) commits.add(Uint32Array.of(1, 2, 3));
  expect(writes).toBe(3);
});

test("closing a fileStore finishes the commits that are waiting", async () => {
  const w = workspace();
  const dedupe = fileStore(w.path("seen"));
  const runs = range(0, 5).map((n) => runPipeline(LOAD, events(n, n + 2), { dedupe, commit: "manual" }));
  for (const run of runs) await run.toArray();
  const commits = runs.map((run) => run.commit());
  await Promise.resolve();
  await Promise.all([dedupe.close(), ...commits]);
  const again = fileStore(w.path("seen"));
  expect(await unseen(again, 8)).toEqual([6, 7]);
  await again.close();
});

test("every commit that has resolved outlives a kill", async () => {
  const w = workspace();
  const script = `import { writeSync } from "node:fs";
    import { runPipeline } from "./dist/index.js";
    import { fileStore } from "./dist/jobs.js";
    const dedupe = fileStore(${JSON.stringify(w.path("seen"))});
    let [next, committed] = [0, []];
    for (let client = 0; client < 50; client++) (async () => {
      for (;;) {
        const [{ n }] = await runPipeline([["json_load"]], '{"n":' + next++ + "}", { dedupe }).toArray();
        if (committed.push(n) < 777) continue;
        writeSync(1, JSON.stringify(committed));
        process.kill(process.pid, "SIGKILL");
      }
    })();`;
  const { stdout, signal } = spawnSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" });
  expect(signal).toBe("SIGKILL");
  const committed = JSON.parse(stdout);
  const dedupe = fileStore(w.path("seen"));
  expect((await unseen(dedupe, 1000)).filter((n) => committed.includes(n))).toEqual([]);
  await dedupe.close();
});
