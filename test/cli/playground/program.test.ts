import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { startPlayground } from "../../support/playground.ts";
import { eventsIn, workspace } from "../command.ts";

test("the copied program names own steps as they are exported, and keeps a reject's bytes as a run does", async () => {
  const folder = workspace({
    "a.json": Buffer.from('{"n":1}\n{"n":"\xff"}\n', "latin1"),
    "own.mjs": `import { defineCondition, defineStep } from "eventmill";
      const marking = (name) => defineStep({ name, build: () => (row) => row.set(name, true) });
      export const mark = marking("mark");
      export const tests = { "is true": defineCondition({ name: "always", build: () => () => true }) };
      export default [mark, marking("listed")];`,
  });
  mkdirSync(folder.path("node_modules"));
  symlinkSync(resolve("."), folder.path("node_modules/eventmill"));
  const p = await startPlayground({ folder, args: ["a.json", "--steps", "own.mjs"] });
  const config = '[["json_load"], ["filter", {"condition": ["always"]}], ["mark"], ["listed"]]';
  const request = { input: "named", config, format: "ndjson" };
  const { typescript } = await p.call("commands", request);
  expect(typescript).toContain('steps: [own.mark, own.default[1]],\n  conditions: [own.tests["is true"]],');

  const saved = () => ["a.clean.ndjson", "a.rejects.ndjson"].map((name) => p.read(name));
  await p.call("run", request);
  const [events, rejects] = saved();
  expect(eventsIn(events)).toEqual([{ n: 1, mark: true, listed: true }]);
  expect(rejects).toContain('"raw_base64"');
  writeFileSync(p.path("run.mjs"), typescript);
  for (const name of ["a.clean.ndjson", "a.rejects.ndjson"]) writeFileSync(p.path(name), "");
  execFileSync(process.execPath, ["run.mjs"], { cwd: p.path(".") });
  expect(saved()).toEqual([events, rejects]);
});
