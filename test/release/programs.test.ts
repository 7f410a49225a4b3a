// What the first release documented gives the same results with today's build.
import { readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../api/index.ts";
import { DIFFERENCES } from "./differences.ts";
import { deserialize, namesIn, projectWith, runExample, runPage, typeErrors } from "./programs.ts";

const read = (path) => readFileSync(new URL(`../fixtures/${path}`, import.meta.url), "utf8");
const release = deserialize(read("release-programs/first-release.json"));

test.each(release.pages)("the programs of $path print and write the same", async ({ path, blocks, results }) => {
  const expected = { ...results };
  for (const { page, result, was, now } of DIFFERENCES)
    if (page === path) expected[result] = expected[result].replace(was, now);
  expect(await runPage(blocks, release.examples)).toMatchObject(expected);
});

test.each(release.runs)("the reference's example of $name gives the same lines", async (run) => {
  expect(await runExample(library, run)).toEqual(run.lines);
});

test("the examples pass their own tests", { timeout: 300_000 }, async () => {
  const project = projectWith(release.examples);
  // One of them starts the command by its path in the repository.
  symlinkSync(resolve("dist"), join(project.folder, "dist"));
  const { status, stdout, stderr } = await project.run("vitest", "run", "--testTimeout=60000", "examples");
  expect(status, `${stdout}${stderr}`).toBe(0);
});

test("the programs that compiled still do", async () => {
  const errors = await typeErrors(projectWith({ ...release.examples, ...release.sources }), release.typed);
  expect(errors).toEqual([]);
});

// public-api.test.ts holds those records equal to the build, but they are written anew after each addition.
test.each(["exports", "commands"])("the %s are all still there", (list) => {
  const today = namesIn(read(`public-api/${list}.txt`));
  expect(release[list].filter((name) => !today.includes(name))).toEqual([]);
});
