import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { startPlayground } from "../../support/playground.ts";
import { eventsIn, workspace } from "../command.ts";

const SECRET = { TEST_KEY: "0123456789abcdef0123456789abcdef" };

function project(files = {}) {
  const folder = workspace(files);
  mkdirSync(folder.path("node_modules"));
  symlinkSync(resolve("."), folder.path("node_modules/eventmill"));
  return folder;
}

function runProgram(p, typescript) {
  writeFileSync(p.path("run.mjs"), transformSync(typescript, { loader: "ts" }).code);
  const env = { ...process.env, ...SECRET };
  return execFileSync(process.execPath, ["run.mjs"], { cwd: p.path("."), env, encoding: "utf8" });
}

/** Holds the command's and the program's output equal to the playground's, and gives that. */
async function outputOfAllThree(p, request) {
  const { shell, typescript } = await p.call("commands", request);
  const { files, counts } = await p.call("run", request);
  const take = ({ path }) => {
    const content = readFileSync(p.path(path), "latin1");
    rmSync(p.path(path));
    return content;
  };
  const [events, rejects] = files.map(take);

  expect(p.shell(`export TEST_KEY=${SECRET.TEST_KEY}; ${shell}`)).toMatchObject({ status: 0 });
  expect(files.map(take)).toEqual(rejects ? [events, rejects] : [events]);

  runProgram(p, typescript);
  const [programEvents, programRejects = ""] = files.map(take);
  expect(programEvents).toBe(events);
  expect(eventsIn(programRejects)).toHaveLength(counts.rejected);
  expect(shell + typescript).not.toContain(SECRET.TEST_KEY);
  return events;
}

test("the command and the program do the same run, with every flag and awkward names", async () => {
  const name = `it's "$HOME" *.json`;
  const config = `# \`\${backticks}\` and \\d
    [["json_load"], ["filter", {"condition": ["always"]}], ["mark"], ["add_filename", {"column": "file"}],
     ["add_file_date", {"column": "date"}], ["add_context", {"key": "the tenant", "column": "tenant"}],
     ["lookup", {"column": "n", "file": "names", "key": "n", "columns": ["name"]}],
     ["hmac", {"column": "n", "secret": "key"}]]`;
  const folder = project({
    [name]: `{"n":"1"}\n{"n":"1"}\n{"n":"${"long".repeat(99)}"}\n`,
    "a config": config,
    "na mes.csv": "n,name\n1,one\n",
    "own #1.mjs": `import { defineCondition, defineStep } from "eventmill";
      export const mark = defineStep({ name: "mark", build: () => (row) => row.set("marked", true) });
      export default [mark, defineCondition({ name: "always", build: () => () => true })];`,
  });
  const args = [
    ...[name, "-c", "a config", "--steps", "own #1.mjs", "--file", "names=na mes.csv", "--secret", "key=TEST_KEY"],
    ...["--no-dedupe", "--file-date", "2026-03-01T00:00:00Z", "--context", "the tenant=a'b\n$(c)"],
    ...["--limit", "recordBytes=200", "--python", "python3"],
  ];
  const p = await startPlayground({ folder, args, env: SECRET });
  const events = eventsIn(await outputOfAllThree(p, { input: "named", config, format: "ndjson" }));
  const event = { marked: true, file: name, date: "2026-03-01T00:00:00Z", tenant: "a'b\n$(c)", name: "one" };
  expect(events).toMatchObject([event, event]);
});

test.each(["csv", "parquet"])("so they do for a sample, as %s", async (format) => {
  const p = await startPlayground({ folder: project() });
  const input = "sample-guide";
  const { text: config } = await p.call("open", { input });
  await p.call("save", { input, text: config, base: null });
  expect(await outputOfAllThree(p, { input, config, format })).toContain("send_message");
});

test("a dropped file goes by its name, and not by its copy's", async () => {
  const p = await startPlayground({
    folder: project({ "a b.json": "{}\n", config: [["json_load"]] }),
    args: ["-c", "config"],
  });
  const request = { input: (await p.upload("a b.json", "{}\n")).id, config: p.read("config"), format: "ndjson" };
  const { shell, notes } = await p.call("commands", request);
  expect(shell).toBe("eventmill run -c config -i 'a b.json' -o a-b.clean.ndjson --rejects a-b.rejects.ndjson");
  expect(notes).toEqual(["Put the path of your file in place of a b.json."]);
  await outputOfAllThree(p, request);
});

test("with no format, both write to standard output", async () => {
  const config = '[["json_load"], ["regex_replace", {"column": "a", "regex": "\\d", "repl_string": "#"}]]';
  const folder = project({ "-in": '{"a":"x1"}\n', config });
  const p = await startPlayground({ folder, args: ["./-in", "-c", "config"] });
  const { shell, typescript, notes } = await p.call("commands", { input: "named", config });
  expect({ shell, notes }).toEqual({ shell: "eventmill run -c config -i ./-in", notes: [] });
  expect(typescript).toContain(config);
  expect(eventsIn(p.shell(shell).stdout)).toEqual([{ a: "x#" }]);
  expect(runProgram(p, typescript)).toBe(p.shell(shell).stdout);
});
