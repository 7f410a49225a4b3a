import { spawn } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test, vi } from "vitest";
import { Engine } from "../../../../cli/playground/engine/engine.ts";
import { jsonLines, scratch } from "./support.ts";

vi.mock("../../../../src/lib/threads.ts", async (original) => ({
  ...(await original()),
  entryFile: (name) => pathToFileURL(resolve("dist", name)),
}));

// A process may take half of this.
vi.mock("node:os", async (original) => ({ ...(await original()), totalmem: () => 800e6 }));

const { folder, inputOf } = scratch();
const hundred = inputOf(jsonLines(100, (n) => ({ n, text: `${"a".repeat(40)}!` })));
const LOAD = ["json_load"];
const OWN = [LOAD, ["own"]];
const SLEEP = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)";

const stepsModule = (body) => `import { writeFileSync } from "node:fs";
import { defineStep } from ${JSON.stringify(pathToFileURL(resolve("dist/index.js")))};
export const own = defineStep({ name: "own", build: () => (row) => { ${body} } });`;

function start({ onTestFinished }, body = "", input = hundred) {
  const steps = inputOf(stepsModule(body), "steps.mjs").path;
  const engine = new Engine({ steps });
  onTestFinished(() => engine.close());
  const preview = async (config, options) =>
    JSON.parse(await engine.ask("preview", { input, config: JSON.stringify(config), records: 100 }, options));
  const works = async () => expect((await preview([LOAD])).result.counts.written).toBe(100);
  return { engine, steps, preview, works };
}

const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

describe.concurrent("the next task works after", () => {
  test.for([
    ["a step that never returns", SLEEP, /^Step 2 \(own\) had not finished after 8 seconds/],
    ["process.exit", "process.exit(7)", /^Step 2 \(own\) called process.exit\(7\)/],
    ["a crash", "process.kill(process.pid, 'SIGKILL')", /ended the process that ran it \(SIGKILL\)/],
  ])("%s", async ([, body, message], context) => {
    const { preview, works } = start(context, body);
    await expect(preview(OWN)).rejects.toThrow(message);
    await works();
  });

  test("a regex that backtracks while lines are joined", async (context) => {
    const { preview, works } = start(context);
    const message = await preview([["multiline", { start: ".*(a+)+$" }], LOAD]).then(
      ({ result }) => result.failure,
      (error) => error.message,
    );
    expect(message).toContain("Step 1 (multiline)");
    await works();
  });

  test("an error that is thrown later", async (context) => {
    const throwing = `globalThis.trap ??= process.on("SIGUSR2", () => { throw new Error("late"); });`;
    const { preview } = start(context, `${throwing} row.set("pid", process.pid)`);
    const { pid } = JSON.parse((await preview(OWN)).result.written.rows[0].event);
    process.kill(pid, "SIGUSR2");
    // It can be signalled until the engine has seen it end.
    await until(() => expect(() => process.kill(pid, 0)).toThrow());
    await new Promise((done) => setTimeout(done));
    const { problems, result } = await preview([LOAD]);
    expect([problems[0].message, result.counts.written]).toEqual([expect.stringMatching(/nothing caught: late/), 100]);
  });

  test("an endless Python snippet", async (context) => {
    // A sample's first record is always started, whereas how many more are depends on the machine's speed.
    const { preview } = start(context, "", inputOf('{"n":1}\n'));
    const snippet = async (code) => (await preview([LOAD, ["code_snippet", { code }]])).result;
    const stopped = await snippet("import time\nwhile True: time.sleep(0.1)");
    expect(stopped.failure).toMatch(/^Step 2 \(code_snippet\) had not finished/);
    expect(stopped.counts.written).toBe(0);
    const next = await snippet("line['n'] += 1");
    expect([next.failure, JSON.parse(next.written.rows[0].event).n]).toEqual([undefined, 2]);
  });

  test("a slow step, whose finished records are shown", async (context) => {
    const { preview, works } = start(context, SLEEP.replace("0, 0)", "0, 0, 200)"));
    const { counts, written, failure, isWhole } = (await preview(OWN)).result;
    expect(failure).toMatch(/^The config is slow: .* Step 2 \(own\) took most/);
    expect([written.rows.length, isWhole]).toEqual([counts.read, false]);
    expect(counts.read).toBeGreaterThan(0);
    await works();
  });

  test("steps that keep taking memory", async (context) => {
    // A little for each preview, so that the time limit cannot come first.
    const { preview, works } = start(context, "(globalThis.kept ??= []).push(Buffer.alloc(3e5, 1))");
    const grow = async () => {
      for (let times = 0; times < 100; times++) await preview(OWN);
    };
    await expect(grow()).rejects.toThrow(/took over 400\.0 MB of memory, and was stopped/);
    await works();
  });

  test("a run that is cancelled while a step hangs, which leaves no file", async (context) => {
    const out = mkdtempSync(join(folder, "out"));
    const { engine, works } = start(context, SLEEP);
    const cancel = new AbortController();
    const output = { events: join(out, "events.ndjson"), rejects: join(out, "rejects.ndjson") };
    const running = engine.ask(
      "run",
      { input: hundred, config: JSON.stringify(OWN), output },
      { signal: cancel.signal },
    );
    await until(() => expect(readdirSync(out)).toHaveLength(2));
    await works();
    cancel.abort();
    await expect(running).rejects.toMatchObject({ name: "AbortError" });
    expect(readdirSync(out)).toEqual([]);
  });
});

test("an edited module of steps is loaded afresh", async (context) => {
  const { steps, preview } = start(context, "row.set('v', 'old')");
  expect((await preview(OWN)).result.written.rows[0].event).toContain('"old"');
  writeFileSync(steps, stepsModule("row.set('v', 'newer')"));
  expect((await preview(OWN)).result.written.rows[0].event).toContain('"newer"');
});

test("a child that hangs does not outlive a server that is killed", async () => {
  const mark = join(folder, "pid");
  const steps = inputOf(
    stepsModule(`writeFileSync(${JSON.stringify(mark)}, "" + process.pid); ${SLEEP}`),
    "steps.mjs",
  ).path;
  const request = {
    name: "preview",
    task: { input: hundred, config: JSON.stringify(OWN), records: 1 },
    flags: { steps },
  };
  const script = `child_process.fork("dist/playground-child.js", { execArgv: [], stdio: [0, 1, 2, "ipc", "pipe"] }).send(${JSON.stringify(request)})`;
  const server = spawn(process.execPath, ["-e", script], { stdio: "ignore" });
  let pid = 0;
  await until(() => {
    pid = Number(readFileSync(mark, "utf8"));
    expect(pid).toBeGreaterThan(0);
  });
  server.kill("SIGKILL");
  await until(() => expect(isRunning(pid)).toBe(false));
});

/** Where nothing reaps orphans, a dead one stays as a zombie. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== "linux" || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
