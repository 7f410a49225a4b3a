import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { has } from "../support/needs.ts";
import { eventsIn, numberedEvents, workspace } from "./command.ts";

const config = [["json_load"], ["json_dump"]];
const [a1, a2, a3] = [{ a: 1 }, { a: 2 }, { a: 3 }];
const FILES = {
  config,
  "in/1.json": '{"a":1}\n{"a":2}\n',
  "in/2.json": '{"a":2}\n{"a":3}\n',
  bad: '{"a":1}\n{oops\n{"a":2}\n',
};

test("the guide's own call", () => {
  const here = workspace({
    config: readFileSync("examples/guide/config"),
    "test.gz": readFileSync("examples/guide/test.gz"),
  });
  const { status, stdout, stderr } = here.shell("eventmill -i test.gz -o out -c config");
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
  expect(stderr).toBe("4 records read: 3 written, 1 duplicate\n");
  expect(eventsIn(here.read("out"))[0]).toEqual({
    username: "ada@example.com",
    timestamp: "2016-09-17 19:34:12.254000",
    event_name: "send_message",
    mobileversion: "0.8.1",
    source: "mobile",
    message_id: "38452212",
    is_private: "true",
    filename: "test.gz",
  });
  expect(here.list()).toEqual(["config", "out", "test.gz"]);
});

describe("inputs and outputs", () => {
  test.each([
    ["eventmill -c config < in/1.json", [a1, a2]],
    ["cat in/* | eventmill run -c config -i - -o -", [a1, a2, a3]],
    ["eventmill -c config < /dev/null", []],
    ["eventmill -c config -i in", [a1, a2, a3]],
    ["eventmill -c config -i 'in/*.json'", [a1, a2, a3]],
    ["eventmill -c config -i in/*.json --no-dedupe", [a1, a2, a2, a3]],
    ["eventmill -c config -i in/2.json -i in/1.json", [a2, a3, a1]],
    ["eventmill -c <(cat config) -i <(cat in/1.json)", [a1, a2]],
    ["iconv -t utf-16 config > wide; eventmill -c wide -i in", [a1, a2, a3]],
    ["eventmill -c config -i in -o /dev/null --rejects /dev/null; test -c /dev/null", []],
    ["mkfifo pipe; eventmill -c config -i in -o pipe & cat pipe; wait $!; test -p pipe", [a1, a2, a3]],
    ["eventmill -c config -i in -o >(cat)", [a1, a2, a3]],
    ["cp in/2.json log; eventmill -c config -i in/1.json -o /dev/stdout >> log; cat log", [a2, a3, a1, a2]],
    ["ln -s real link; eventmill -c config -i in -o link; test -L link && cat real", [a1, a2, a3]],
    ["eventmill -c config -i in -o out.gz; gunzip < out.gz", [a1, a2, a3]],
  ])("%s", (line, events) => {
    const { status, stdout, stderr } = workspace(FILES).shell(line);
    expect(status, stderr).toBe(0);
    expect(eventsIn(stdout)).toEqual(events);
  });

  test("a large gzipped output is whole", () => {
    const here = workspace({ config, in: numberedEvents(100_000) });
    const { stdout } = here.shell("eventmill -c config -i in -o out.gz && eventmill -c config -i in");
    expect(eventsIn(stdout)).toHaveLength(100_000);
    expect(gunzipSync(readFileSync(here.path("out.gz"))).toString() === stdout).toBe(true);
  });

  test("a replaced file keeps its mode", () => {
    const here = workspace({ ...FILES, out: "old" });
    here.shell("chmod 600 out; eventmill -c config -i in -o out");
    expect(eventsIn(here.read("out"))).toEqual([a1, a2, a3]);
    expect(statSync(here.path("out")).mode & 0o777).toBe(0o600);
  });

  test("--filename and --file-date", () => {
    const steps = [["json_load"], ["add_filename", { column: "f" }], ["add_file_date", { column: "d" }]];
    const { stdout } = workspace({ steps }).shell("echo {} | eventmill -c steps --filename x --file-date 2020-01-02");
    expect(eventsIn(stdout)).toEqual([{ f: "x", d: "2020-01-02" }]);
  });
});

describe("rejects", () => {
  test("without --rejects the good records are written and the exit code is 3", () => {
    const here = workspace(FILES);
    const { status, stderr } = here.shell("eventmill -c config -i bad -o out --stats");
    expect(status).toBe(3);
    expect(eventsIn(here.read("out"))).toEqual([a1, a2]);
    expect(stderr).toMatch(/rejected: bad:2 .*Add --rejects FILE/s);
    expect(JSON.parse(stderr.trim().split("\n").at(-1))).toMatchObject({ read: 3, emitted: 2, rejected: 1 });
  });

  test("--rejects keeps them all, while only the first few are shown", () => {
    const here = workspace({ config, in: "oops\n".repeat(5000) });
    const { status, stderr } = here.shell("eventmill -c config -i in --rejects kept");
    expect(status).toBe(0);
    expect(stderr.match(/^rejected:/gm)).toHaveLength(5);
    const kept = eventsIn(here.read("kept"));
    expect(kept).toHaveLength(5000);
    expect(kept[4999]).toMatchObject({ source: "in", line: 5000, step: "json_load", raw: "oops" });
  });

  test("an earlier run's rejects do not linger", () => {
    const here = workspace({ ...FILES, kept: "old" });
    here.shell("eventmill -c config -i in --rejects kept");
    expect(here.read("kept")).toBe("");
  });

  test("--limit", () => {
    const here = workspace({ config, in: `{"a":"${"x".repeat(2000)}"}\n{"a":[[1]]}\n{"a":1}\n` });
    const { status, stdout } = here.shell("eventmill -c config -i in --limit recordBytes=1KiB --limit depth=2");
    expect([status, eventsIn(stdout)]).toEqual([3, [a1]]);
  });

  test("control characters do not reach the terminal", () => {
    const here = workspace({ config, "in/\x1b[2J": "\x1b]0;title\x07\u009b\n" });
    const { stderr } = here.shell("eventmill -c config -i in");
    expect(stderr).toContain("in/\\u001b[2J");
    expect(stderr).not.toMatch(/(?!\n)\p{Cc}/u);
  });
});

describe("bad arguments exit with 2 and change nothing", () => {
  test.each([
    ["", "Usage: eventmill"],
    ["chekc config", "Did you mean check?"],
    ["-i in", "--config"],
    ["-c config in/1.json", "-i"],
    ["-c config --dedup", "unknown option"],
    ["-c missing", "cannot read the config missing: no such file"],
    ["-c bad -i in", "Give events with -i"],
    ["-c typo -i in -o out", 'typo:1:27  step 2 (rename): unknown parameter "colum". Did you mean "column"?'],
    ["-c config -i missing -o out", "missing: no such file"],
    ["-c config -i 'in/*.csv'", "no file matches"],
    ["-c config -i - in", "cannot stand beside"],
    ["-c config < in", "is a folder"],
    ["-c config -i in -o in", "is a folder"],
    ["-c config -i in -o out --rejects missing/x", "cannot write missing/x"],
    ["-c config -i in -o out --rejects ./out", "one file"],
    ["-c config -i in --rejects -", "both go to standard output"],
    ["-c config -i in --limit dept=1", 'Did you mean "depth"?'],
    ["-c config -i in --limit depth=0", "above 0"],
    ["-c config -i in --steps missing.js", "cannot load steps"],
    ["-c config -i in --from nobody", "amplitude"],
    ["-c config -i in -o in/1.json", "which this run reads"],
    ["-c config -i in -o soft", "which this run reads"],
    ["-c config -i soft -o hard", "which this run reads"],
    ["-c config -i in --rejects hard", "which this run reads"],
    ["-c config -o hard < in/1.json", "which this run reads"],
    ["-c config -i in >> in/1.json", "which this run reads"],
    ["-c config -i in -o config", "which this run reads"],
  ])("%s", (args, message) => {
    const here = workspace({ ...FILES, typo: [["json_load"], ["rename", { colum: "a", new_name: "b" }]] });
    const { status, stderr } = here.shell(`ln -s in/1.json soft; ln in/1.json hard; eventmill ${args}`);
    expect(stderr).toContain(message);
    expect(status).toBe(2);
    expect(here.list()).toEqual(["bad", "config", "hard", "in", "soft", "typo"]);
    expect(here.read("hard") + here.read("in/1.json")).toBe(FILES["in/1.json"].repeat(2));
  });
});

test("--steps loads a module's steps and conditions, and its open handles do not hold the command", () => {
  const module = `import { defineCondition, defineStep } from "${pathToFileURL(resolve("dist/index.js"))}";
    setInterval(() => {}, 1000);
    export const double = defineStep({ name: "double", build: () => (event) => event.set("a", event.get("a") * 2) });
    export default [defineCondition({ name: "odd", build: () => (event) => event.get("a") % 2 === 1 })];`;
  const own = [["json_load"], ["if_then_otherwise", { condition: ["odd"], then: [["double"]] }]];
  const { status, stdout, stderr } = workspace({ ...FILES, own, "own.mjs": module }).shell(
    "eventmill -c own -i in --steps own.mjs",
  );
  expect(eventsIn(stdout), stderr).toEqual([a2, a2, { a: 6 }]);
  expect(status).toBe(0);
});

test("--from converts the spec, and its file pattern picks the inputs", () => {
  const spec = JSON.stringify({
    config_name: "x",
    keyValidatorConfig: { filterPattern: ".*2\\.json" },
    converterConfig: { fileType: "json", convertToAmplitudeFunc: { event_type: "a", user_id: "a" } },
  });
  const { stdout, stderr } = workspace({ ...FILES, spec }).shell("eventmill -c spec --from amplitude -i in");
  expect(eventsIn(stdout), stderr).toMatchObject([{ event_type: 2 }, { event_type: 3 }]);
});

test("--version and --help", () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  const { status, stdout } = workspace().shell("eventmill --version && eventmill --help && eventmill help run");
  expect(status).toBe(0);
  expect(stdout).toMatch(new RegExp(`^${version}\n.*check.*--rejects.*Exit codes`, "s"));
});

test.runIf(has("python3"))(
  "--python runs snippets in that interpreter, and a snippet's syntax error exits with 2",
  () => {
    const snippet = (code) => [["json_load"], ["code_snippet", { code }]];
    const here = workspace({ ...FILES, good: snippet("line['a'] += 1"), wrong: snippet("def") });
    expect(here.shell("eventmill -c good -i in --python ./no-python").stderr).toContain("no-python");
    const { status, stderr } = here.shell("eventmill -c wrong -i in -o out --python python3");
    expect(stderr).toMatch(/^wrong:1:\d+ {2}step 2 \(code_snippet\)/);
    expect([status, here.list().includes("out")]).toEqual([2, false]);
  },
);
