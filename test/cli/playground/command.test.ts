import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { openerOf } from "../../../cli/playground/browser.ts";
import { startPlayground } from "../../support/playground.ts";
import { workspace } from "../command.ts";

const PIPELINES = JSON.stringify({
  ingest: ["a", "b"].map((name) => ({ name, data_transformations: [["json_load"]] })),
});
const FILES = { "in.json": '{"n":1}\n', "logs/a.json": "{}", "two.json": PIPELINES, latin: Buffer.from([0x5b, 0xe9]) };

test.each([
  ["missing.json", "cannot read missing.json: no such file"],
  ["logs", "logs is a folder"],
  ["'logs/*.json'", "logs/*.json is a glob"],
  ["in.json logs/a.json", "too many arguments"],
  ["<(echo 1)", "is a pipe"],
  ["-", "cannot work on standard input"],
  ["/dev/stdin < in.json", "Give the file's own name"],
  ["in.json -c in.json", "would change in.json"],
  ["in.json -c logs", "it is a folder"],
  ["in.json -c nowhere/config", "Make its folder first"],
  ["in.json -c latin", "not UTF-8"],
  ["in.json -c two.json", "holds several pipelines"],
  ["in.json -c 'two.json#a'", "edits a whole file"],
  ["--port 65536", "up to 65535"],
  ["--secret key=NOT_SET_ANYWHERE", "is not set"],
  ["--steps missing.mjs", "cannot load steps from missing.mjs"],
])("playground %s is refused", (args, message) => {
  const { status, stdout, stderr } = workspace(FILES).shell(`eventmill playground --no-open ${args}`);
  expect(stderr).toContain(message);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
});

test("it says when its port is taken, and listens on one that is free", async () => {
  const first = await startPlayground();
  const { port } = new URL(first.url);
  const { status, stderr } = first.shell(`eventmill playground --no-open --port ${port}`);
  expect(stderr).toContain(`cannot listen on port ${port}: another program is using it`);
  expect(status).toBe(1);
  await first.stop();
  const second = await startPlayground({ args: ["--port", port] });
  expect(new URL(second.url).port).toBe(port);
  expect(second.url).not.toBe(first.url);
});

test.each(["SIGINT", "SIGTERM", "SIGHUP"])("%s leaves no upload, output or process", async (signal) => {
  const steps = `import { writeFileSync } from "node:fs";
    import { defineStep } from ${JSON.stringify(new URL("../../../dist/index.js", import.meta.url))};
    export const spin = defineStep({ name: "spin", build: () => () => { writeFileSync("spinning", ""); for (;;); } });`;
  const p = await startPlayground({ files: { "steps.mjs": steps }, args: ["--steps", "steps.mjs"] });
  const { id: input } = await p.upload("dropped.json", "{}\n");
  const running = p
    .call("run", { input, config: '[["json_load"], ["spin"]]', format: "csv" })
    .catch(({ message }) => message);
  const isSpinning = vi.waitUntil(() => existsSync(p.path("spinning")), { timeout: 60_000 });
  expect(await Promise.race([isSpinning, running])).toBe(true);
  const children = spawnSync("pgrep", ["-P", `${p.pid}`], { encoding: "utf8" }).stdout.match(/\d+/g);
  expect(children).not.toBeNull();

  const { status, stdout } = await p.stop(signal);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[0-9a-f]{48}\n$/);
  expect(readdirSync(p.temp)).toEqual([]);
  expect(p.list()).toEqual(["spinning", "steps.mjs"]);
  for (const pid of children) expect(() => process.kill(Number(pid), 0)).toThrow("ESRCH");
});

describe("the browser", () => {
  /** PATH holds nothing but the fake. */
  function startWithOpener(script, opens = true) {
    const [program] = openerOf(process.platform, "");
    const folder = workspace(script ? { [`bin/${program}`]: `#!/bin/sh\n${script}\n` } : {});
    if (script) chmodSync(folder.path(`bin/${program}`), 0o755);
    return startPlayground({ folder, opens, env: { PATH: folder.path("bin") } });
  }
  const RECORD = 'echo "$@" > opened';

  test("is given the address", async () => {
    const p = await startWithOpener(RECORD);
    await vi.waitFor(() => expect(p.read("opened")).toBe(`${p.url}\n`), { timeout: 20_000 });
  });

  test("is left alone with --no-open", async () => {
    const p = await startWithOpener(RECORD, false);
    await p.call("session");
    await p.stop();
    expect(p.list()).toEqual(["bin"]);
  });

  test.each([
    ["fails", "exit 3"],
    ["is missing", undefined],
  ])("that %s is only a note", async (_, script) => {
    const p = await startWithOpener(script);
    await vi.waitFor(() => expect(p.printed.stderr).toContain("Could not open a browser"), { timeout: 20_000 });
    expect((await fetch(p.url)).status).toBe(200);
  });

  test("is opened by each system's own program", () => {
    expect(["darwin", "win32", "freebsd"].map((platform) => openerOf(platform, "URL").join(" "))).toEqual([
      "open URL",
      "rundll32 url.dll,FileProtocolHandler URL",
      "xdg-open URL",
    ]);
  });
});
