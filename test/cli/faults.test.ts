import { once } from "node:events";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { describe, expect, test, vi } from "vitest";
import { eventsIn, numberedEvents, workspace } from "./command.ts";

const config = [["json_load"]];
const many = numberedEvents(200_000);

describe("the output fails", () => {
  test.each(["-o out", "-o out.gz", "-o /dev/null --rejects out"])("a file that cannot grow: %s", (args) => {
    const here = workspace({ config, in: many + "oops\n".repeat(5000), out: "old", "out.gz": "old" });
    const { status, stderr } = here.shell(`ulimit -f 100; eventmill -c config -i in ${args}`);
    expect(stderr).toMatch(/error: cannot write out(\.gz)?: file too large/);
    expect(status).toBe(1);
    expect(here.list()).toEqual(["config", "in", "out", "out.gz"]);
    expect(here.read("out") + here.read("out.gz")).toBe("oldold");
  });

  test.runIf(existsSync("/dev/full")).each(["-o /dev/full", "> /dev/full", "-o out --rejects /dev/full"])(
    "a full disk: %s",
    (args) => {
      const here = workspace({ config, in: "{}\noops\n" });
      const { status, stderr } = here.shell(`eventmill -c config -i in ${args}`);
      expect(stderr).toContain("no space left on device");
      expect(status).toBe(1);
      expect(here.list()).toEqual(["config", "in"]);
    },
  );

  test.each([
    "eventmill -c config -i in | head -1",
    "eventmill -c config -i in 2>&1 | head -1",
    "mkfifo pipe; head -1 pipe & eventmill -c config -i in -o pipe",
    `eventmill -c config --no-dedupe < <(yes '{"n":0}') | head -1`,
  ])("a closed pipe ends the run quietly: %s", (line) => {
    const { status, stdout, stderr } = workspace({ config, in: many }).shell(line);
    expect({ status, stderr, events: eventsIn(stdout) }).toEqual({ status: 0, stderr: "", events: [{ n: 0 }] });
  });
});

describe("a source is cut short", () => {
  const files = {
    config: [["gunzip"], ["json_load"]],
    "in/1.gz": gzipSync('{"a":1}\noops\n'),
    "in/2.gz": gzipSync(many).subarray(0, 9000),
    "in/3.gz": gzipSync('{"a":3}\n'),
  };

  test("no file appears, and the message says how to keep the good part", () => {
    const here = workspace(files);
    const { status, stderr } = here.shell("eventmill -c config -i in -o out --rejects kept");
    expect(status).toBe(1);
    expect(stderr).toMatch(/error: in\/2\.gz: .*out was not written.*leave out -o/s);
    expect(here.list()).toEqual(["config", "in"]);
  });

  test("standard output gets the records before the damage, and their rejects are kept", () => {
    const here = workspace(files);
    const { status, stdout, stderr } = here.shell("eventmill -c config -i in --rejects kept");
    expect(status).toBe(1);
    expect(stderr).toMatch(/the output is incomplete.*1 later file was not read, from in\/3\.gz/s);
    expect(eventsIn(stdout).slice(0, 2)).toEqual([{ a: 1 }, { n: 0 }]);
    expect(eventsIn(here.read("kept"))).toMatchObject([{ raw: "oops" }]);
  });
});

describe("signals", () => {
  test.each(["SIGINT", "SIGTERM"])("%s while the input is silent leaves no file", async (name) => {
    const here = workspace({ config });
    const { child, ended } = here.start("-c", "config", "-o", "out", "--rejects", "kept");
    child.stdin.write('{"a":1}\n');
    await vi.waitFor(() => expect(here.list()).toHaveLength(3), { timeout: 20_000 });
    child.kill(name);
    expect(await ended).toEqual({ status: null, signal: name, stderr: `error: stopped by ${name}.\n` });
    expect(here.list()).toEqual(["config"]);
  });

  test("a reader that has stalled does not hold the command", async () => {
    const { child, ended } = workspace({ config, in: many }).start("-c", "config", "-i", "in");
    await once(child.stdout, "readable");
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ signal: "SIGINT" });
  });

  test("nor does a FIFO that nobody opens", async () => {
    const here = workspace({ config });
    here.shell("mkfifo pipe");
    const { child, ended } = here.start("-c", "config", "-o", "out", "--rejects", "pipe");
    await vi.waitFor(() => expect(here.list()).toHaveLength(3), { timeout: 20_000 });
    child.kill("SIGTERM");
    expect(await ended).toMatchObject({ signal: "SIGTERM" });
    expect(here.list()).toEqual(["config", "pipe"]);
  });
});

describe("a live input", () => {
  test("a line comes out as it arrives", async () => {
    const { child, ended } = workspace({ config }).start("-c", "config");
    child.stdin.write('{"a":1}\n');
    expect(eventsIn(`${await once(child.stdout, "data")}`)).toEqual([{ a: 1 }]);
    child.stdin.end();
    expect(await ended).toMatchObject({ status: 0 });
  });

  test("head ends the command though the input stays open", async () => {
    const { child, ended } = workspace({ config: [["head", { sample_size: 1 }], ["json_load"]] }).start("-c", "config");
    child.stdin.write('{"a":1}\n{"a":2}\n');
    expect(await ended).toMatchObject({ status: 0 });
  });
});

test("a step whose promise never settles is a failure, and leaves no file", () => {
  const module = `import { defineStep } from "${pathToFileURL(resolve("dist/index.js"))}";
    export const stall = defineStep({ name: "stall", build: () => ({ batch: () => new Promise(() => {}) }) });`;
  const here = workspace({ config: [["json_load"], ["stall"]], in: "{}", "own.mjs": module });
  const { status, stderr } = here.shell("eventmill -c config -i in -o out --steps own.mjs");
  expect(stderr).toContain("never answered");
  expect([status, here.list()]).toEqual([1, ["config", "in", "own.mjs"]]);
});
