import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { afterAll, describe, expect, test, vi } from "vitest";
import { has } from "../../support/needs.ts";
import { ANY_PYTHON, INTERPRETERS } from "./support.ts";

const folder = mkdtempSync(join(tmpdir(), "eventmill-python-"));
const LIBRARY = resolve("dist/index.js");
afterAll(() => rmSync(folder, { recursive: true }));

/** A service that never calls close(), and runs a snippet on each line of its input. */
const SERVICE = `
  import { compile } from ${JSON.stringify(LIBRARY)};
  const { code, python, limits } = JSON.parse(process.argv.at(-1));
  const compiled = compile([["json_load"], ["code_snippet", { code }]], { python });
  const onReject = (bad) => console.log(bad.code);
  (async () => {
    for await (const event of compiled.run(process.stdin, { limits, onReject })) console.log(event.n);
  })().catch((error) => console.log(error.message));`;
writeFileSync(join(folder, "service.mjs"), SERVICE);

function start(settings, script = "service.mjs") {
  const host = spawn(process.execPath, [script, JSON.stringify(settings)], { cwd: folder });
  const seen = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) host[name].on("data", (chunk) => (seen[name] = `${seen[name]}${chunk}`));
  const closed = once(host, "close");
  return {
    host,
    until: (name, text) => vi.waitFor(() => expect(seen[name]).toContain(text), 60_000),
    // The interpreter shares standard error, so this waits for it too.
    async finish(input = "") {
      host.stdin.end(input);
      const [status] = await closed;
      return { ...seen, status };
    },
  };
}

function childrenOf(pid) {
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name) && statusOf(name).includes(`\nPPid:\t${pid}\n`))
    .map(Number);
}

function statusOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/status`, "utf8");
  } catch {
    return "";
  }
}

const isRunning = (pid) => /\nState:\t[^Z]/.test(statusOf(pid));

describe.each(INTERPRETERS)("$name", ({ python }) => {
  const onLinux = test.runIf(process.platform === "linux");

  test("printing goes to standard error, and the host exits without close()", async () => {
    const code = "import os, sys\nprint('é')\nos.write(1, b'raw\\n')\nsys.stdout.write('end')\nline['n'] += 1";
    const result = await start({ code, python }).finish('{"n":1}\n');
    expect(result).toEqual({ stdout: "2\n", stderr: "é\nraw\nend", status: 0 });
  });

  onLinux("a stuck interpreter dies with its host", async () => {
    const { host, until } = start({ code: "print('stuck')\nsum(range(10 ** 15))", python });
    host.stdin.write("{}\n");
    await until("stderr", "stuck");
    const family = childrenOf(host.pid).flatMap((pid) => [pid, ...childrenOf(pid)]);
    expect(family.some(isRunning)).toBe(true);
    host.kill("SIGKILL");
    await vi.waitFor(() => expect(family.filter(isRunning)).toEqual([]), 30_000);
  });

  onLinux("a pause or a kill from outside is no record's fault", async () => {
    const code = "import time\nprint('on', line['n'])\ntime.sleep(0.4)";
    const { host, until, finish } = start({ code, python, limits: { snippetMs: 1500 } });
    host.stdin.write('{"n":1}\n');
    await until("stderr", "on 1");
    const [interpreter] = childrenOf(host.pid);
    process.kill(interpreter, "SIGSTOP");
    await new Promise((resume) => setTimeout(resume, 2000));
    process.kill(interpreter, "SIGCONT");
    host.stdin.write('{"n":2}\n');
    await until("stderr", "on 2");
    process.kill(interpreter, "SIGKILL");
    expect(await finish()).toMatchObject({ stdout: "1\n2\n", status: 0 });
  });
});

test.runIf(process.platform === "linux")("only Python starts a process, and runPipeline ends it", () => {
  const script = `
    import { readFileSync } from "node:fs";
    import { runPipeline } from ${JSON.stringify(LIBRARY)};
    const children = () => readFileSync("/proc/self/task/" + process.pid + "/children", "utf8").split(" ").length - 1;
    for (const language of ["javascript", "python"]) {
      const step = ["code_snippet", { code: "1", language }];
      for await (const _ of runPipeline([["json_load"], step, step], "{}", ${JSON.stringify({ python: ANY_PYTHON })})) console.log(children());
      console.log(children());
    }`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" });
  expect(output.trim().split("\n")).toEqual(["0", "0", "1", "0"]);
});

test.runIf(has("python3"))("a module in the working folder does not replace the standard one", async () => {
  writeFileSync(join(folder, "json.py"), "raise SystemExit(9)");
  expect(await start({ code: "line['n'] = 1", python: "python3" }).finish("{}\n")).toMatchObject({ stdout: "1\n" });
});

test("a bundled service names the missing package, and runs once it is installed", async () => {
  const external = ["lmdb", "jq-web"];
  const options = { entryPoints: [join(folder, "service.mjs")], bundle: true, platform: "node", external };
  buildSync({ ...options, outfile: join(folder, "bundle.cjs"), logLevel: "error" });
  const run = () => start({ code: "line['n'] = 2 ** 3" }, "bundle.cjs").finish("{}\n");
  expect((await run()).stdout).toContain("npm install pyodide");
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"));
  expect((await run()).stdout).toBe("8\n");
});
