// Runs the docs. The blocks of a page run in order, in one project; a block's info string says what is done with it:
//
//   js, sh          run, and must succeed
//   output          must equal the standard output of the block before it
//   ts              type-checked
//   ANY file=NAME   written to that file
//   sh needs=a,b    run only where those are there: redis, s3, azure, postgres, python3, readers, chromium
//   sh skip         not run: for commands that install or test the project itself
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { anchorsIn, linksIn, listPages, readPage } from "./docs/markdown.ts";
import { newProject } from "./docs/project.ts";
import { has, NEEDS } from "./support/needs.ts";

const DATA = ["text", "json", "jsonl", "ndjson", "csv", "tsv", "yaml", "mermaid"];
const TSC = "--noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node".split(" ");

const pages = listPages().map((path) => ({ path, ...readPage(path) }));
const isRun = ({ language, options }) => ["js", "sh"].includes(language) && !options.file && !options.skip;
const needsOf = ({ options }) => options.needs?.split(",") ?? [];

function faultOf(block, before) {
  const { language, options, code } = block;
  const unknown = Object.keys(options).find((name) => !["file", "needs", "skip"].includes(name));
  if (unknown) return `unknown option "${unknown}"`;
  if (needsOf(block).some((name) => !NEEDS[name])) return `needs= takes ${Object.keys(NEEDS).join(", ")}`;
  if (options.skip && !(language === "sh" && /\bnpm |\.ci\//.test(code))) return "skip is for npm and .ci commands";
  if (language === "output") return before && isRun(before) ? undefined : "this output follows no block that runs";
  if (options.file || ["js", "sh", "ts", ...DATA].includes(language)) return undefined;
  return `a block in "${language}" is neither run nor data: give it file=NAME, or make it text`;
}

function isBroken(page, target) {
  if (/^[a-z]+:/.test(target)) return false;
  const [file, anchor] = decodeURI(target).split("#");
  const path = file ? join(dirname(page), file) : page;
  if (path.startsWith("..") || !existsSync(path)) return true;
  return Boolean(anchor) && path.endsWith(".md") && !anchorsIn(readPage(path).prose).has(anchor);
}

describe.each(pages.map((page) => [page.path, page]))("%s", (_, { path, blocks, prose }) => {
  test("has only blocks that are run or are data", () => {
    const faults = blocks.map((block, at) => [block.place, faultOf(block, blocks[at - 1])]);
    expect(faults.filter(([, fault]) => fault)).toEqual([]);
    expect(prose, "a fence is never closed").not.toMatch(/^ *```/m);
  });

  test("links to what exists", () => {
    expect(linksIn(prose).filter(({ target }) => isBroken(path, target))).toEqual([]);
  });

  if (!blocks.some(isRun)) return;

  test("runs, and prints what it shows", { timeout: 300_000 }, async () => {
    const project = newProject();
    for (const [at, block] of blocks.entries()) {
      if (block.options.file) project.write(block.options.file, block.code);
      if (!isRun(block) || !has(...needsOf(block))) continue;
      const { status, stdout, stderr } = await (block.language === "js"
        ? project.run(process.execPath, project.write(`.block-${at}.js`, block.code))
        : project.run("bash", "-e", "-o", "pipefail", "-c", block.code));
      expect(status, `${block.place}\n${stdout}${stderr}`).toBe(0);
      const next = blocks[at + 1];
      if (next?.language === "output") expect.soft(stdout.trimEnd(), next.place).toBe(next.code.trimEnd());
    }
  });
});

test("the TypeScript blocks pass the compiler", async () => {
  const project = newProject();
  const checked = pages.flatMap(({ path, blocks }) =>
    blocks.flatMap(({ place, language, options, code }) => {
      if (language !== "ts" && !options.file) return [];
      const file = join("pages", path, options.file ?? `line-${place.split(":")[1]}.ts`);
      project.write(file, code);
      return language === "ts" ? [file] : [];
    }),
  );
  const always = project.write("imports.ts", 'export * from "eventmill";\n');
  expect(await project.run("tsc", ...TSC, "--allowJs", always, ...checked)).toMatchObject({ stdout: "", status: 0 });
});
