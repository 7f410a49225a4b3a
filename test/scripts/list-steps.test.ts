import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../cli/command.ts";

const declared = (name) => `export const ${name} = eventStep({ name: "${name}" });\n`;

function listSteps(files) {
  const w = workspace({
    ...Object.fromEntries(["extract", "load", "transform", "dump"].map((it) => [`steps/${it}/a.ts`, declared(it)])),
    "steps/shared/help.ts": "export const help = 1;\n",
    "conditions/a.ts": 'export const a = condition({ name: "a" });\n',
    "api/index.ts": "",
    "dialects/index.ts": "",
    ...files,
  });
  const script = resolve("scripts/list-steps.mjs");
  return { ...w, ...spawnSync(process.execPath, [script], { cwd: w.path("."), encoding: "utf8" }) };
}

test.each([
  ["steps/transform/b.ts", "export const b: Step = eventStep({});\n"],
  ["steps/transform/b.ts", "export default eventStep({});\n"],
  ["steps/load/b.ts", `${declared("b")}const c = eventStep({});\nexport { c };\n`],
  ["steps/transform/b.ts", "export const b = eventStep({ name: NAME });\n"],
  ["conditions/b.ts", "export const b = makeCondition({});\n"],
])("a declaration that cannot be listed fails the build: %s %j", (path, source) => {
  expect(listSteps({ [path]: source })).toMatchObject({ status: 1, stderr: expect.stringContaining(path) });
});

test("every declaration is listed, in a new folder too", () => {
  const { status, read } = listSteps({
    "steps/transform/b.ts": declared("b") + declared("c"),
    "steps/aggregate/d.ts": 'export const d =\n  eventStep({\n  name: "d" });\n',
  });
  expect(status).toBe(0);
  expect(
    read("api/built-in.generated.ts")
      .split("builtInSteps")[1]
      .split("as const")[0]
      .match(/\w+(?=,\n)/g)
      .join(" "),
  ).toBe("extract load transform b c dump d");
});
