import { cpSync, mkdirSync, readdirSync, realpathSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { eventsIn, workspace } from "../../cli/command.ts";

test("the built-in Python starts from a linked package, as pnpm installs it, when the input is a pipe", () => {
  const w = workspace({ config: [["json_load"], ["code_snippet", { code: "line['b'] = 2" }]] });
  for (const name of ["dist", "package.json"]) cpSync(name, w.path(name), { recursive: true });
  mkdirSync(w.path("node_modules"));
  for (const name of readdirSync("node_modules"))
    symlinkSync(realpathSync(`node_modules/${name}`), w.path(`node_modules/${name}`));
  const { stdout, stderr } = w.shell(`echo '{"a":1}' | "$NODE" dist/cli.js -c config`);
  expect(eventsIn(stdout), stderr).toEqual([{ a: 1, b: 2 }]);
});
