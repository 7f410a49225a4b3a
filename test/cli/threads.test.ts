import { availableParallelism } from "node:os";
import { expect, test } from "vitest";
import { ndjson } from "../support/run.ts";
import { workspace } from "./command.ts";

/** Preloaded, it leaves a file if a run's thread starts. */
const WITNESS = `if (require("node:worker_threads").workerData?.recipe) require("node:fs").writeFileSync("started", "");`;
const INPUT = ndjson(Array.from({ length: 60_000 }, (_, n) => ({ n: n % 50_000, text: "Text ".repeat(30) })));

function run(command) {
  const config = [["json_load"], ["lowercase_value", { column: "text" }]];
  const folder = workspace({ config, "in/a.json": INPUT.replace('{"n":40000', "{,"), "witness.cjs": WITNESS });
  const { status, stdout, stderr } = folder.shell(`export NODE_OPTIONS="--require $PWD/witness.cjs"; ${command}`);
  return { result: { status, stdout, stderr }, hasThread: folder.list().includes("started") };
}

test("run uses the cores unless --threads says otherwise, and writes the same", () => {
  const [one, usual, three] = ["--threads 1", "", "--threads 3"].map((flag) =>
    run(`eventmill -c config -i in -o out --rejects rejects ${flag} && cksum out rejects`),
  );
  expect(one.result.stderr).toContain("49,999 written");
  expect([usual.result, three.result]).toEqual([one.result, one.result]);
  expect([one.hasThread, usual.hasThread, three.hasThread]).toEqual([false, availableParallelism() > 1, true]);
});

test("--threads takes only a whole number", () => {
  const { result } = run("eventmill -c config -i in --threads 0");
  expect([result.status, result.stderr]).toEqual([2, expect.stringContaining("Give a whole number above 0.")]);
});

test("ingest gives a lone large input the spare cores, and publishes the same", () => {
  const [one, two] = [1, 2].map((cores) =>
    run(
      `eventmill ingest -c config -i in -o out --state state --concurrency ${cores} 2>log; cat out/*.ndjson | wc -lc`,
    ),
  );
  expect(one.result.stdout).toContain("49999");
  expect([two.result, one.hasThread, two.hasThread]).toEqual([one.result, false, true]);
});
